<ForestModel horizon="100" year="2026"><curve id="yield"><point x="0" y="-1"/><point x="90" y="80"/></curve>
<define field="au" column="AU"/><define field="open" column="OPEN"/><define field="state" column="'natural'"/>
<input exclude="AU eq 'sb'"/><attributes id="g"><attribute label="v" curveid="yield"/><attribute label="v" curveid="yield"/></attributes>
<select statement="state in 'Natural,managed' or open"><features><attributes idref="g"/>
<attribute label="old"><expression by="10" to="100" statement="if(year() ge 80, map(au, 'Pj', {1}, 2), 0)"/></attribute></features>
<track><treatment label="CC" operability="curvevalue(attribute('v'), offset()) gt 50" maxage="120"><transition>
<assign field="state" value="'manged'"/><assign field="open" value="false"/></transition></treatment></track></select></ForestModel>
