<ForestModel horizon="100" year="2026" match="multi">
  <curve id="SB"><point x="0" y="0"/><point x="100" y="160"/></curve>
  <curve id="PJ"><point x="0" y="0"/><point x="100" y="200"/></curve>
  <curve id="PO"><point x="0" y="0"/><point x="100" y="210"/></curve>
  <define field="species" column="SPECIES"/>
  <define field="zone" column="IN_CARIBOU"/>
  <input block="ID" exclude="OWNER eq 'Private'"/>
  <select>
    <features>
      <attribute label="feature.Yield.growing-stock">
        <expression statement="curveId(species)"/>
      </attribute>
    </features>
    <succession breakup="250" renew="20"/>
    <track/>
  </select>
  <select statement="zone eq '0'">
    <track><treatment label="Clearcut" minAge="70"/></track>
    <products><attribute label="product.Yield" curveid="SB"/></products>
  </select>
</ForestModel>
