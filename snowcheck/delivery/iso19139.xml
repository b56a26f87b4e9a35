{# The numbers such as C.6 are the requirements of INSPIRE's technical guidance for metadata, 2.0. #}
{% macro text(element, value) -%}
  {% if value -%}
    <gmd:{{ element }}><gco:CharacterString>{{ value | safe_text }}</gco:CharacterString></gmd:{{ element }}>
  {%- else -%}
    <gmd:{{ element }} gco:nilReason="missing"/>
  {%- endif %}
{%- endmacro %}
{% macro code(list, value) -%}
  <gmd:{{ list }} codeList="http://standards.iso.org/iso/19139/resources/gmxCodelists.xml#{{ list }}" codeListValue="{{ value }}">{{ value }}</gmd:{{ list }}>
{%- endmacro %}
{% macro english() -%}
  <gmd:language><gmd:LanguageCode codeList="http://www.loc.gov/standards/iso639-2/" codeListValue="eng">English</gmd:LanguageCode></gmd:language>
{%- endmacro %}
{% macro date(day, kind) -%}
<gmd:date>
  <gmd:CI_Date>
    <gmd:date><gco:Date>{{ day }}</gco:Date></gmd:date>
    <gmd:dateType>{{ code("CI_DateTypeCode", kind) }}</gmd:dateType>
  </gmd:CI_Date>
</gmd:date>
{%- endmacro %}
{% macro parties(element, members, role) -%}
{% for party in members %}
<gmd:{{ element }}>
  <gmd:CI_ResponsibleParty>
    {{ text("organisationName", party.name) }}
    <gmd:contactInfo>
      <gmd:CI_Contact>
        <gmd:address>
          <gmd:CI_Address>
            {% for email in party.emails %}
            {{ text("electronicMailAddress", email) }}
            {% endfor %}
          </gmd:CI_Address>
        </gmd:address>
        {% if party.url %}
        <gmd:onlineResource>
          <gmd:CI_OnlineResource><gmd:linkage><gmd:URL>{{ party.url }}</gmd:URL></gmd:linkage></gmd:CI_OnlineResource>
        </gmd:onlineResource>
        {% endif %}
      </gmd:CI_Contact>
    </gmd:contactInfo>
    <gmd:role>{{ code("CI_RoleCode", role) }}</gmd:role>
  </gmd:CI_ResponsibleParty>
</gmd:{{ element }}>
{% else %}
<gmd:{{ element }} gco:nilReason="missing"/>
{% endfor %}
{%- endmacro %}
<?xml version="1.0" encoding="UTF-8"?>
<!-- {{ mark }} -->
<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd"
    xmlns:gco="http://www.isotc211.org/2005/gco"
    xmlns:gmx="http://www.isotc211.org/2005/gmx"
    xmlns:gml="http://www.opengis.net/gml/3.2"
    xmlns:xlink="http://www.w3.org/1999/xlink"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://www.isotc211.org/2005/gmd http://schemas.opengis.net/iso/19139/20070417/gmd/gmd.xsd
        http://www.isotc211.org/2005/gmx http://schemas.opengis.net/iso/19139/20070417/gmx/gmx.xsd">
  {{ text("fileIdentifier", identifier | string) }}
  {{ english() }}
  <gmd:characterSet>{{ code("MD_CharacterSetCode", "utf8") }}</gmd:characterSet>
  <gmd:hierarchyLevel>{{ code("MD_ScopeCode", "dataset") }}</gmd:hierarchyLevel>
  {# C.6 #}
  {{ parties("contact", record.contacts, "pointOfContact") | trim | indent(2) }}
  <gmd:dateStamp><gco:Date>{{ today }}</gco:Date></gmd:dateStamp>
  {{ text("metadataStandardName", "ISO 19115") }}
  {{ text("metadataStandardVersion", "2003/Cor.1:2006") }}
  {% for epsg in record.epsg_codes %}
  <gmd:referenceSystemInfo>
    <gmd:MD_ReferenceSystem>
      <gmd:referenceSystemIdentifier>
        <gmd:RS_Identifier>{{ text("code", "http://www.opengis.net/def/crs/EPSG/0/" ~ epsg) }}</gmd:RS_Identifier>
      </gmd:referenceSystemIdentifier>
    </gmd:MD_ReferenceSystem>
  </gmd:referenceSystemInfo>
  {% endfor %}
  <gmd:identificationInfo>
    <gmd:MD_DataIdentification>
      <gmd:citation>
        <gmd:CI_Citation>
          {{ text("title", record.title) }}
          {# C.11 to C.13 #}
          {% if record.created %}
          {{ date(record.created, "creation") | indent(10) }}
          {% endif %}
          {% if record.published %}
          {{ date(record.published, "publication") | indent(10) }}
          {% endif %}
          {% if not record.created and not record.published %}
          <gmd:date gco:nilReason="missing"/>
          {% endif %}
          {{ text("edition", record.versions | join(", ")) }}
          <gmd:identifier><gmd:MD_Identifier>{{ text("code", link) }}</gmd:MD_Identifier></gmd:identifier>
        </gmd:CI_Citation>
      </gmd:citation>
      {{ text("abstract", record.abstract) }}
      {% for institution in record.institutions %}
      {{ text("credit", institution) }}
      {% endfor %}
      {# C.10 #}
      {{ parties("pointOfContact", record.creators, "originator") | trim | indent(6) }}
      <gmd:descriptiveKeywords>
        <gmd:MD_Keywords>
          <gmd:keyword><gmx:Anchor xlink:href="http://inspire.ec.europa.eu/theme/{{ record.theme_code }}">{{ record.theme }}</gmx:Anchor></gmd:keyword>
          <gmd:thesaurusName>
            <gmd:CI_Citation>
              {{ text("title", "GEMET - INSPIRE themes, version 1.0") }}
              {{ date("2008-06-01", "publication") | indent(14) }}
            </gmd:CI_Citation>
          </gmd:thesaurusName>
        </gmd:MD_Keywords>
      </gmd:descriptiveKeywords>
      {# These name no vocabulary: C.15 would need its date, and nothing checks that it has them. #}
      {% if record.keywords %}
      <gmd:descriptiveKeywords>
        <gmd:MD_Keywords>
          {% for keyword in record.keywords %}
          {{ text("keyword", keyword) }}
          {% endfor %}
        </gmd:MD_Keywords>
      </gmd:descriptiveKeywords>
      {% endif %}
      {# C.17 #}
      <gmd:resourceConstraints>
        <gmd:MD_LegalConstraints>
          <gmd:accessConstraints>{{ code("MD_RestrictionCode", "otherRestrictions") }}</gmd:accessConstraints>
          {% if record.public_access %}
          <gmd:otherConstraints>
            <gmx:Anchor xlink:href="http://inspire.ec.europa.eu/metadata-codelist/LimitationsOnPublicAccess/{{ record.public_access }}">
              {%- if record.public_access == "noLimitations" %}No limitations on public access
              {%- else %}Public access is limited by Article 13(1)({{ record.public_access[-1] }}) of the INSPIRE Directive
              {%- endif -%}
            </gmx:Anchor>
          </gmd:otherConstraints>
          {% else %}
          {{ text("otherConstraints", "") }}
          {% endif %}
        </gmd:MD_LegalConstraints>
      </gmd:resourceConstraints>
      {# C.18 #}
      <gmd:resourceConstraints>
        <gmd:MD_LegalConstraints>
          <gmd:useConstraints>{{ code("MD_RestrictionCode", "otherRestrictions") }}</gmd:useConstraints>
          {% for licence in record.licences or [""] %}
          {{ text("otherConstraints", licence) }}
          {% endfor %}
        </gmd:MD_LegalConstraints>
      </gmd:resourceConstraints>
      <gmd:spatialRepresentationType>{{ code("MD_SpatialRepresentationTypeCode", "grid") }}</gmd:spatialRepresentationType>
      {% for step in record.grids | map(attribute="step") | unique %}
      <gmd:spatialResolution>
        <gmd:MD_Resolution><gmd:distance><gco:Distance uom="deg">{{ step | degrees }}</gco:Distance></gmd:distance></gmd:MD_Resolution>
      </gmd:spatialResolution>
      {% endfor %}
      {{ english() }}
      <gmd:topicCategory><gmd:MD_TopicCategoryCode>{{ record.topic }}</gmd:MD_TopicCategoryCode></gmd:topicCategory>
      <gmd:extent>
        <gmd:EX_Extent>
          {# C.19 #}
          <gmd:geographicElement>
            <gmd:EX_GeographicBoundingBox>
              <gmd:westBoundLongitude><gco:Decimal>{{ record.grids | map(attribute="west") | min | longitude | degrees }}</gco:Decimal></gmd:westBoundLongitude>
              <gmd:eastBoundLongitude><gco:Decimal>{{ record.grids | map(attribute="east") | max | longitude | degrees }}</gco:Decimal></gmd:eastBoundLongitude>
              <gmd:southBoundLatitude><gco:Decimal>{{ record.grids | map(attribute="south") | min | degrees }}</gco:Decimal></gmd:southBoundLatitude>
              <gmd:northBoundLatitude><gco:Decimal>{{ record.grids | map(attribute="north") | max | degrees }}</gco:Decimal></gmd:northBoundLatitude>
            </gmd:EX_GeographicBoundingBox>
          </gmd:geographicElement>
          {# C.14 #}
          <gmd:temporalElement>
            <gmd:EX_TemporalExtent>
              <gmd:extent>
                <gml:TimePeriod gml:id="period">
                  <gml:beginPosition>{{ record.period.first }}</gml:beginPosition>
                  <gml:endPosition>{{ record.period.last }}</gml:endPosition>
                </gml:TimePeriod>
              </gmd:extent>
            </gmd:EX_TemporalExtent>
          </gmd:temporalElement>
        </gmd:EX_Extent>
      </gmd:extent>
    </gmd:MD_DataIdentification>
  </gmd:identificationInfo>
  <gmd:distributionInfo>
    <gmd:MD_Distribution>
      {% for version in record.netcdf_versions %}
      <gmd:distributionFormat>
        <gmd:MD_Format>
          {{ text("name", "NetCDF") }}
          {{ text("version", version) }}
        </gmd:MD_Format>
      </gmd:distributionFormat>
      {% endfor %}
      <gmd:transferOptions>
        <gmd:MD_DigitalTransferOptions>
          <gmd:onLine>
            <gmd:CI_OnlineResource>
              <gmd:linkage><gmd:URL>{{ link }}</gmd:URL></gmd:linkage>
              <gmd:function>{{ code("CI_OnLineFunctionCode", "information") }}</gmd:function>
            </gmd:CI_OnlineResource>
          </gmd:onLine>
        </gmd:MD_DigitalTransferOptions>
      </gmd:transferOptions>
    </gmd:MD_Distribution>
  </gmd:distributionInfo>
  <gmd:dataQualityInfo>
    <gmd:DQ_DataQuality>
      <gmd:scope><gmd:DQ_Scope><gmd:level>{{ code("MD_ScopeCode", "dataset") }}</gmd:level></gmd:DQ_Scope></gmd:scope>
      {# C.20 to C.22. snowcheck does not test the data against this regulation. #}
      <gmd:report>
        <gmd:DQ_DomainConsistency>
          <gmd:result>
            <gmd:DQ_ConformanceResult>
              <gmd:specification>
                <gmd:CI_Citation>
                  {{ text("title", "Commission Regulation (EU) No 1089/2010 of 23 November 2010 implementing Directive 2007/2/EC of the European Parliament and of the Council as regards interoperability of spatial data sets and services") }}
                  {{ date("2010-12-08", "publication") | indent(18) }}
                </gmd:CI_Citation>
              </gmd:specification>
              {{ text("explanation", "The data set was not tested against this regulation.") }}
              <gmd:pass gco:nilReason="unknown"/>
            </gmd:DQ_ConformanceResult>
          </gmd:result>
        </gmd:DQ_DomainConsistency>
      </gmd:report>
      <gmd:lineage><gmd:LI_Lineage>{{ text("statement", record.lineage) }}</gmd:LI_Lineage></gmd:lineage>
    </gmd:DQ_DataQuality>
  </gmd:dataQualityInfo>
</gmd:MD_Metadata>
