"""The INSPIRE record. The tests follow the descriptions in inspire-eu-validation/metadata, version 2.0."""

import copy
import datetime as dt
import json

import numpy as np
import pytest
import snowcheck
from lxml import etree
from owslib.iso import MD_Metadata
from products import IDENTITY, ROOT
from small_release import DOI, PROFILE, RULE_SET, Release, day
from snowcheck.delivery.record import _usual_facts

NAMESPACES = {name: f"http://www.isotc211.org/2005/{name}" for name in ("gmd", "gco", "gmx")}
NAMESPACES |= {"gml": "http://www.opengis.net/gml/3.2", "xlink": "http://www.w3.org/1999/xlink"}
CODE_LISTS = "http://standards.iso.org/iso/19139/resources/gmxCodelists.xml#"
LANGUAGES = "http://www.loc.gov/standards/iso639-2/"
ACCESS = "http://inspire.ec.europa.eu/metadata-codelist/LimitationsOnPublicAccess/"
REGULATION = (
    "Commission Regulation (EU) No 1089/2010 of 23 November 2010 implementing Directive 2007/2/EC of the European "
    "Parliament and of the Council as regards interoperability of spatial data sets and services"
)

DATA = "gmd:identificationInfo/gmd:MD_DataIdentification"
CITATION = f"{DATA}/gmd:citation/gmd:CI_Citation"
THEMES = f"{DATA}/gmd:descriptiveKeywords/*[gmd:thesaurusName/*/gmd:title/* = 'GEMET - INSPIRE themes, version 1.0']"
LIMITS = f"{DATA}/gmd:resourceConstraints/gmd:MD_LegalConstraints[gmd:accessConstraints]"
CONDITIONS = f"{DATA}/gmd:resourceConstraints/gmd:MD_LegalConstraints[gmd:useConstraints]"
QUALITY = "gmd:dataQualityInfo/gmd:DQ_DataQuality"
CONFORMITY = f"{QUALITY}/gmd:report/gmd:DQ_DomainConsistency/gmd:result/gmd:DQ_ConformanceResult"
EMAIL = "gmd:contactInfo/*/gmd:address/*/gmd:electronicMailAddress"
TEXTS = {"title": "Snow <water> & ice in Sodankylä", "summary": "A summary.", "keywords": "snow, SSMI/S"}


def found(record, path):
    """The values at an XPath: attributes, or the text inside elements."""
    values = record.xpath(path, namespaces=NAMESPACES)
    return [str(value) if isinstance(value, str) else "".join(value.itertext()).strip() for value in values]


def describe(release, **options):
    return release.check(header_only=True, **options).describe(release.folder / "out")


def read(path):
    return etree.parse(path).getroot()


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """Of two sensors, which share one DOI."""
    later = {"date_created": "20250203T010000Z", "history": "Made last.", "keywords": "Snow, DMSP"}
    other = day(1, "SWE-SSMI_DMSP-fv9.0").set(TEXTS | {"sensor": "SSM/I", "source": "SSM/I data"})
    release = Release(tmp_path_factory.mktemp("record"), other, day(2).set(TEXTS | later), day(3).set(TEXTS))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOURCE_DATE_EPOCH", "1750000000")
        (path,) = describe(release).records
    assert path.name == "SWE-SSMI_DMSP+SSMIS_DMSP-fv9.0.xml"
    return read(path)


def test_it_fits_the_iso_schemas(record, iso_schema):
    iso_schema.assertValid(record)
    broken = copy.deepcopy(record)
    broken.remove(broken.find("gmd:dateStamp", NAMESPACES))
    assert not iso_schema.validate(broken)


def test_owslib_reads_it_back(record):
    metadata = MD_Metadata(record)
    (data,) = metadata.identification
    assert (data.title, data.abstract, data.uricode) == (TEXTS["title"], "A summary.", [f"https://doi.org/{DOI}"])
    assert (data.bbox.minx, data.bbox.maxy, data.temporalextent_end) == ("-180.00", "90.00", "1993-01-03")
    assert (metadata.contact[0].email, metadata.dataquality.conformancetitle) == ("snow@example.org", [REGULATION])


MANDATORY = {
    "root-element": ("self::gmd:MD_Metadata/gmd:characterSet", ["utf8"]),
    "metadata-language-code": (f"gmd:language/*[@codeList = '{LANGUAGES}']/@codeListValue", ["eng"]),
    "md-point-of-contact": (
        f"gmd:contact/*/gmd:organisationName | gmd:contact/*/{EMAIL} | gmd:contact/*/gmd:role/*/@codeListValue",
        ["Test group", "snow@example.org", "pointOfContact"],
    ),
    "md-date": ("gmd:dateStamp/gco:Date", ["2025-06-15"]),
    "resource-type": (f"gmd:hierarchyLevel/*[@codeList = '{CODE_LISTS}MD_ScopeCode']/@codeListValue", ["dataset"]),
    "resource-title": (f"{CITATION}/gmd:title", [TEXTS["title"]]),
    "resource-abstract": (f"{DATA}/gmd:abstract", ["A summary."]),
    "responsible-organisation": (
        f"{DATA}/gmd:pointOfContact/*/*[self::gmd:organisationName or self::gmd:role] | {DATA}/*/*/{EMAIL}",
        ["Test group", "snow@example.org", "originator"],
    ),
    "temporal-reference": (f"{CITATION}/gmd:date/gmd:CI_Date/*", ["2025-02-03", "creation"]),
    "temporal-extent": (f"{DATA}/gmd:extent//gml:TimePeriod/*", ["1993-01-01", "1993-01-03"]),
    "dataset-uid": (f"{CITATION}/gmd:identifier/gmd:MD_Identifier/gmd:code", [f"https://doi.org/{DOI}"]),
    "inspire-theme-keyword": (f"{THEMES}/gmd:keyword", ["Meteorological geographical features"]),
    "keyword-originating-cv": (f"{DATA}//gmd:thesaurusName/*/gmd:date/*/*", ["2008-06-01", "publication"]),
    "group-keywords-by-cv": (f"{DATA}/*/*[not(gmd:thesaurusName)]/gmd:keyword", ["snow", "SSMI/S", "DMSP"]),
    "limitations-on-public-access": (
        f"{LIMITS}/gmd:accessConstraints/*/@codeListValue | {LIMITS}/gmd:otherConstraints/gmx:Anchor/@xlink:href",
        ["otherRestrictions", f"{ACCESS}noLimitations"],
    ),
    "conditions-for-access-and-use": (
        f"{CONDITIONS}/*",
        ["otherRestrictions", "ESA CCI Data Policy: free and open access"],
    ),
    "bounding-box": (f"{DATA}//gmd:EX_GeographicBoundingBox/*", ["-180.00", "180.00", "-90.00", "90.00"]),
    "spatial-resolution": (f"{DATA}/gmd:spatialResolution//gco:Distance[@uom = 'deg']", ["0.50"]),
    "resource-language": (f"{DATA}/gmd:language/*[@codeList = '{LANGUAGES}']/@codeListValue", ["eng"]),
    "topic-category": (f"{DATA}/gmd:topicCategory", ["climatologyMeteorologyAtmosphere"]),
    "resource-locator": ("gmd:distributionInfo//gmd:onLine/*/gmd:linkage/gmd:URL", [f"https://doi.org/{DOI}"]),
    "one-data-quality-element": (f"{QUALITY}/gmd:scope/*/gmd:level/*/@codeListValue", ["dataset"]),
    "conformity-specification": (
        f"{CONFORMITY}/gmd:specification/*/gmd:title | {CONFORMITY}//gmd:CI_Date/*",
        [REGULATION, "2010-12-08", "publication"],
    ),
    "conformity-degree": (".//gmd:pass/@gco:nilReason | .//gmd:pass/*", ["unknown"]),
    "lineage": (
        f"{QUALITY}/gmd:lineage/*/gmd:statement",
        ["Source: SSM/I data\nSource: Some words.\nHistory of the newest file: Made last."],
    ),
    "crs": ("gmd:referenceSystemInfo//gmd:RS_Identifier/*", ["http://www.opengis.net/def/crs/EPSG/0/4326"]),
    "data-encoding": ("gmd:distributionInfo/*/gmd:distributionFormat/*/*", ["NetCDF", "4"]),
    "spatial-representation-type": (f"{DATA}/gmd:spatialRepresentationType/*/@codeListValue", ["grid"]),
}


@pytest.mark.parametrize("requirement", MANDATORY)
def test_a_mandatory_element(record, requirement):
    path, expected = MANDATORY[requirement]
    assert found(record, path) == expected


def test_each_code_names_its_list_and_no_text_is_empty(record):
    codes = record.xpath(".//*[@codeListValue][not(self::gmd:LanguageCode)]", namespaces=NAMESPACES)
    assert len(codes) > 10 and all(code.get("codeList") == CODE_LISTS + etree.QName(code).localname for code in codes)
    assert all(found(record, ".//gco:CharacterString | .//gmx:Anchor"))
    assert found(record, ".//@gco:nilReason") == ["unknown"]


def test_what_is_missing_is_named_and_not_invented(tmp_path, iso_schema):
    absent = ("title", "summary", "license", "source", "history", "creator_email", "date_created")
    release = Release(tmp_path, day(1).set(dict.fromkeys(absent) | {"keywords": "a\x01b"}))
    delivery = describe(release, select="name")
    record = read(delivery.records[0])
    iso_schema.assertValid(record)
    empty = record.xpath(".//*[@gco:nilReason = 'missing']", namespaces=NAMESPACES)
    assert " ".join(etree.QName(element).localname for element in empty) == (
        "contact title date abstract pointOfContact otherConstraints otherConstraints statement"
    )
    lacks = [message.split(" lacks its ")[1].split(":")[0] for message in delivery.missing if " lacks " in message]
    assert ", ".join(lacks) == (
        "title, abstract, responsible party, date, conditions of use, limitations on public access, lineage"
    )


def test_texts_that_differ_give_way_to_the_rule_set_and_then_to_the_configuration(tmp_path, iso_schema):
    contact = {"creator_email": "a@example.org (science), b@example.org (format)", "creator_url": "www.example.org"}
    release = Release(tmp_path, *(day(number).set({"title": f"Day {number}"} | contact) for number in (1, 2)))
    record = read(describe(release, select="name").records[0])
    assert found(record, f"{CITATION}/gmd:title") == ["ESA Snow CCI daily snow water equivalent, level L3C"]
    assert found(record, f"gmd:contact/*/{EMAIL}") == ["a@example.org", "b@example.org"]

    release.configure(f"""
        [[records]]
        doi = "{DOI.upper()}"
        title = "Our title"
        published = 2026-03-04
        [[records]]
        title = "For all others"
        contact_name = "The archive"
        contact_email = "archive@example.org"
        theme = "hy"
        public_access = "INSPIRE_Directive_Article13_1e"
        [[records]]
        doi = "10.5285/mistyped"
    """)
    delivery = describe(release, select="name")
    record = read(delivery.records[0])
    iso_schema.assertValid(record)
    assert found(record, f"{CITATION}/gmd:title | {THEMES}/gmd:keyword") == ["Our title", "Hydrography"]
    assert found(record, f"{CITATION}/gmd:date/*/*")[2:] == [str(dt.date(2026, 3, 4)), "publication"]
    assert found(record, ".//gmd:organisationName") == ["The archive", "Test group"]
    assert found(record, f"{LIMITS}//@xlink:href") == [f"{ACCESS}INSPIRE_Directive_Article13_1e"]
    assert "no data set has the DOI 10.5285/mistyped" in delivery.missing[-1]


@pytest.mark.parametrize(
    ("dois", "cause"),
    [
        (["doi:10.5285/New", "https://doi.org/10.5285/new"], None),
        ([None], "it has no DOI"),
        (["10.5285/one", "10.5285/other"], "its files disagree on the DOI"),
        (["10.5285/edf8abd23f4a40aabd4d52e48dec06ea"], "belongs to another release"),
    ],
)
def test_without_a_doi_in_the_rule_set_the_files_must_give_their_own(tmp_path, dois, cause):
    release = Release(tmp_path, *(day(number).set({"doi": doi}) for number, doi in enumerate(dois, 1)))
    (tmp_path / "rules/swe.yaml").write_text(RULE_SET.partition("    doi:")[0])
    delivery = describe(release, select="name")
    if cause:
        assert not delivery.records and f"{PROFILE} has no record" in delivery.missing[-1]
        assert cause in delivery.missing[-1] and "| missing |" in delivery.tables.read_text()
    else:
        assert found(read(delivery.records[0]), f"{CITATION}/gmd:identifier") == ["https://doi.org/10.5285/new"]


@pytest.mark.parametrize("line", ['published = "2026-02-30"', 'theme = "snow"', 'contact_name = "Only a name"'])
def test_a_bad_entry_is_refused_with_its_line(tmp_path, line):
    release = Release(tmp_path)
    release.configure(f"[[records]]\n{line}")
    with pytest.raises(snowcheck.UsageError, match=r"snowcheck.toml:[23]: "):
        release.check()


def test_each_theme_that_the_configuration_allows_has_a_title():
    schema = json.loads((ROOT / "schemas/config.schema.json").read_text())
    assert schema["properties"]["records"]["items"]["properties"]["theme"]["enum"] == list(_usual_facts()["themes"])


def test_a_box_across_the_date_line_stays_within_180_degrees(tmp_path, iso_schema):
    release = Release(tmp_path)
    box = "step: 0.5, south: 60, north: 70, west: 170, east: 190"
    (tmp_path / "rules/swe.yaml").write_text(RULE_SET.replace("step: 0.5", box))
    snow = np.arange(800).reshape(20, 40) % 90
    where = {"profile": PROFILE, "date": "1993-01-01", "north_up": False, "output_dir": release.archive}
    snowcheck.write({"swe": snow, "swe_std": snow // 4}, attributes=IDENTITY, config=release.config, **where)
    (path,) = describe(release).records
    assert found(read(path), "//gmd:westBoundLongitude | //gmd:eastBoundLongitude") == ["170.00", "-170.00"]
    iso_schema.assertValid(read(path))
