<?xml version="1.0" encoding="UTF-8"?>
<ForestModel description="Birch Lake, a made-up forest" horizon="100" year="2026" match="multi"
             xmlns:xi="http://www.w3.org/2001/XInclude">

  <table id="rules">
    SPECIES, MINAGE, REGEN, PRODUCT
    SB,      90,     SB,    "Pulp, softwood"
    PJ,      60,     PJ,    Sawlogs
    PO,      50,     PO,    "Pulp, hardwood"
    BF,      70,     SB,    "Pulp, softwood"
  </table>
  <table id="seral" file="seral.csv"/>

  <curve id="one"><point x="0" y="1"/></curve>
  <xi:include href="curves.xml" xpointer="xpointer(/curves/*)"/>

  <define field="species" column="SPECIES"/>
  <define field="status" column="if(OWNER eq 'Park', 'reserve', 'crown')"/>
  <define field="origin" column="'natural'"/>
  <define field="buffer" column="BUFFER / 100.0"/>
  <repeat name="zone" list="filter(tablelist('fragments'), 'IN_(.*)', '{1}')">
    <define field="'in_' + lower(getEnv('repeat.zone'))" column="column('IN_' + getEnv('repeat.zone')) eq 1"/>
  </repeat>
  <define field="treatment"/>
  <define field="NETDOWN" constant="0.93"/>

  <input block="ID" area="AREA" age="AGE" exclude="OWNER eq 'Private'"/>
  <output blocks="blocks.csv" features="features.csv" products="products.csv"/>

  <attributes id="stock">
    <attribute label="%f.Area.%m"><curve idref="one"/></attribute>
    <attribute label="'%f.Yield.%m.' + species" id="yield" factor="NETDOWN">
      <expression statement="curveId(species + '.' + origin)"/>
    </attribute>
  </attributes>

  <select statement="status eq 'crown' and buffer gt 0">
    <retention factor="buffer">
      <assign field="status" value="'reserve'"/>
    </retention>
  </select>

  <select>
    <features>
      <attributes idref="stock"/>
      <repeat name="stage" table="seral" select="TO gt 0">
        <attribute label="'feature.Seral.' + getEnv('repeat.stage.STAGE')">
          <expression by="1" to="200"
              statement="if(inrange(offset(), number(getEnv('repeat.stage.FROM')), number(getEnv('repeat.stage.TO'))), 1, 0)"/>
        </attribute>
      </repeat>
    </features>
    <succession breakup="250" renew="20">
      <assign field="origin" value="'natural'"/>
    </succession>
  </select>

  <select statement="in_caribou">
    <features>
      <attribute label="feature.Habitat.Caribou">
        <expression statement="curveId('habitat.' + if(species in 'SB,PJ', 'good', 'poor'))"/>
      </attribute>
    </features>
  </select>

  <select statement="status eq 'reserve'"><track/></select>

  <select statement="status eq 'crown'">
    <features>
      <attribute label="feature.Operable">
        <expression statement="operable(attribute('feature.Yield.managed.' + species), 'Clearcut')"/>
      </attribute>
    </features>
    <track>
      <treatment label="Clearcut" minage="int(tablemap('rules', 'SPECIES', species, 'MINAGE')) + if(in_caribou, 20, 0)">
        <produce><assign field="treatment" value="'CC'"/></produce>
        <transition>
          <assign field="species" value="tablemap('rules', 'SPECIES', species, 'REGEN')"/>
          <assign field="origin" value="if(species eq 'PO', 'natural', 'planted')"/>
        </transition>
      </treatment>
    </track>
  </select>

  <repeat name="species" list="'SB,PJ,PO,BF'">
    <select statement="treatment eq 'CC' and species eq getEnv('repeat.species')">
      <products>
        <attribute label="'product.' + matchgroup(tablemap('rules', 'SPECIES', species, 'PRODUCT'), '(\w+)')">
          <expression statement="attributeId('yield') * 0.95"/>
        </attribute>
      </products>
    </select>
  </repeat>
</ForestModel>
