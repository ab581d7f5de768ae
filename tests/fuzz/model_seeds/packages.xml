<ForestModel horizon="50" match="solo" fuzzage="200" maxrotation="2" maxsuccession="2" flags="evalAgeExpression">
<curvetable split="," ageexpression="'int(t) * 5'" pattern="%0c.%h">k,t,A
SB,2,7</curvetable>
<define field="au" column="AU"/><input block="1"/>
<select><succession breakup="120" renew="20"><assign field="au" value="au + 's'"/></succession>
<track><repeat name="i" from="1" to="2"><treatment label="'T' + getenv('repeat.i')" manualexpr="'UNMANAGED'"
operability="lookupcurve(attribute('y'), offset()) gt 5 or offset() eq 3" eligibility="offset() lt 9" renewalcurve="curveid('SB.A')">
<package label="'P' + getenv('repeat.i')" sequence="'T1@15|T2@5'"/></treatment></repeat></track>
<features><attribute label="y" future="5" method="series" scalemethod="N"><expression statement="offset() / 9" to="90" by="30"/></attribute></features>
</select></ForestModel>
