<ForestModel horizon="100" year="2026" maxage="100">
<table id="t" file="t.csv"><column label="k" wildcard="*"/></table>
<curve id="one"><point x="0" y="1"/></curve>
<curvetable split="," forcezero="3" square="1">x,SB,PJ
10,10,5
90,300,200</curvetable>
<define field="au" column="AU"/><define field="share" column="SHARE"/><define field="open" column="OPEN"/>
<define field="state"/><define field="K" constant="0.9"/>
<input block="BLOCK" area="AREA" age="AGE" exclude="AGE gt 300"/><output blocks="b.csv"/>
<attributes id="g" factor="K"><attribute label="%f.y.%m" id="y"><expression statement="curveid(au)"/></attribute></attributes>
<select><features><attributes idref="g"/><attribute label="z" output="nonzero">
<expression statement="operable(attribute('%f.y.%m')) * tablemap('t', 'k', au, 'v')"/></attribute></features>
<retention factor="share"><assign field="state" value="'kept'"/><features><attribute label="r" curveid="one"/></features></retention>
<succession breakup="999" renew="0" initialagelimit="200"/></select>
<select statement="open and state eq ''"><track><treatment label="CT" minage="40" maxage="60" adjust="R" offset="-5" retain="9">
<produce><assign field="state" value="'cut'"/></produce><transition><assign field="au" value="'PJ'"/></transition>
</treatment></track></select>
<select statement="state eq 'cut'"><products><attribute idref="y" factor="0.3"/></products></select>
</ForestModel>
