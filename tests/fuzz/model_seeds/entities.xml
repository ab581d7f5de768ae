<!DOCTYPE ForestModel SYSTEM "m.dtd" [<!ENTITY a "AU"><!ENTITY % p SYSTEM "p.ent"><!ATTLIST treatment minage CDATA "60">]>
<ForestModel horizon="9" xmlns:xi="http://www.w3.org/2001/XInclude" xml:base="./"><define field="au" column="&a;"/>
<xi:include href="C.xml" xpointer="xpointer(/curves/*)"><xi:fallback><curve id="c"/></xi:fallback></xi:include>
<table id="t" split="\s+" missing="-" replacemissing="0">k v
'a b' -</table>
<repeat name="r" table="t" select="v ne ''"><select><features><attribute label="getenv('repeat.r.k')" curveid="c"/></features>
<track><treatment label="CC"/></track></select></repeat></ForestModel>
