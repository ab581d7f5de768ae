<ForestModel horizon="10" year="2026"><define field="sp" column="SP"/><input block="ID" area="HA" age="AGE"/><select><track/></select></ForestModel>
