package crs

import (
	"strings"
	"testing"
)

const (
	esriDegrees = `GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`
	esriUTM     = `PROJCS["WGS_1984_UTM_Zone_18N",` + esriDegrees + `,PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],` +
		`PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",-75.0],PARAMETER["Scale_Factor",0.9996],UNIT["Meter",1.0]]`
	siteWKT2 = `PROJCRS["Site",BASEGEOGCRS["WGS 84",DATUM["WGS 84",ELLIPSOID["WGS 84",6378137,298.257223563]],ID["EPSG",4326]],` +
		`CONVERSION["c",METHOD["Transverse Mercator"],PARAMETER["Longitude",-75],PARAMETER["Scale",0.9996],PARAMETER["Easting",500000]],` +
		`CS[Cartesian,2],AXIS["x",east,LENGTHUNIT["metre",1]]]`
	feetJSON = `{"type": "BoundCRS", "source_crs": {"type": "ProjectedCRS", "name": "Feet", "coordinate_system": ` +
		`{"axis": [{"unit": {"type": "LinearUnit", "conversion_factor": 0.3048}}]}}}`
)

var systems = []struct {
	text, name string
	degrees    bool
	metres     float64
}{
	{"4326", "EPSG:4326 (WGS 84)", true, 0},
	{"urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326 (WGS 84)", true, 0},
	{"\ufeff" + esriDegrees + "\r\n", "EPSG:4326 (WGS 84)", true, 0},
	{"+proj=longlat +datum=WGS84", "EPSG:4326 (WGS 84)", true, 0},
	{"http://www.opengis.net/def/crs/EPSG/0/4269", "EPSG:4269 (NAD83)", true, 0},
	{"srid:2263", "EPSG:2263 (NAD83 / New York Long Island (ftUS))", false, 1200.0 / 3937},
	{"epsg:900913", "EPSG:3857 (WGS 84 / Pseudo-Mercator)", false, 1},
	{"urn:ogc:def:crs:EPSG:6.6:7415", "EPSG:28992 (Amersfoort / RD New + NAP height)", false, 1},
	{"ESRI:54009", "ESRI:54009", false, 0},
	{esriUTM, "EPSG:32618 (WGS 84 / UTM zone 18N)", false, 1},
	{`COMPD_CS["both",` + esriUTM + `,VERT_CS["h",UNIT["foot",0.3048]]]`, "EPSG:32618 (WGS 84 / UTM zone 18N)", false, 1},
	{strings.Replace(esriUTM, `"Meter",1.0`, `"Foot",0.3048`, 1), "WGS_1984_UTM_Zone_18N (altered from EPSG:32618)", false, 0.3048},
	{"EPSG:4807", "EPSG:4807 (NTF (Paris))", false, 0},
	{"EPSG:10622", "EPSG:10622 (NAD83(2011) / San Francisco SFO-B18 (ftUS))", false, 1200.0 / 3937},
	{siteWKT2, "Site", false, 1},
	{feetJSON, "Feet", false, 0.3048},
	{"+proj=utm +zone=18 +units=km", "+proj=utm +zone=18 +units=km", false, 1000},
	{"\f0", "unknown", false, 0},
	{`LOCAL_CS["Undefined Cartesian SRS"]`, "unknown", false, 0},
	{`PROJCS["cut off`, "unknown", false, 0},
}

func TestSystems(t *testing.T) {
	for _, c := range systems {
		crs := Normalize(c.text)
		if Name(crs) != c.name || Degrees(crs) != c.degrees || !near(MetresPerUnit(crs), c.metres) || (crs == "") != (c.name == "unknown") {
			t.Errorf("%.50s: got %q, %v, %v", c.text, Name(crs), Degrees(crs), MetresPerUnit(crs))
		}
		if member := ToGeoJSON(crs); member != nil && !Same(FromGeoJSON(member), crs) {
			t.Errorf("%.50s came back from GeoJSON as %s", c.text, FromGeoJSON(member))
		}
	}
}

func TestSame(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{esriUTM, "EPSG:32618", true},
		{esriUTM, "EPSG:32619", false},
		{esriUTM, siteWKT2, true},
		{esriUTM, strings.Replace(siteWKT2, "-75", "-69", 1), false},
		{WGS84, "EPSG:4269", false},
		{"+proj=utm +zone=18", "+proj=utm +zone=19", false},
	} {
		if Same(c.a, c.b) != c.want || Same(c.b, c.a) != c.want {
			t.Errorf("Same(%.40s, %.40s) is not %v", c.a, c.b, c.want)
		}
	}
}

func FuzzNormalize(f *testing.F) {
	for _, c := range systems {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if crs := Normalize(text); Normalize(crs) != crs || Name(crs) == "" {
			t.Errorf("%q gave %q, then %q", text, crs, Normalize(crs))
		}
	})
}

func TestAgree(t *testing.T) {
	for _, c := range []struct {
		a, b            string
		stated, guessed bool // whether they agree, if a is that
	}{
		{"", "EPSG:3857", true, true},
		{WGS84, "", true, true},
		{WGS84, WGS84, true, true},
		{WGS84, "EPSG:4269", false, true},
		{WGS84, "EPSG:3857", false, false},
	} {
		if Agree(c.a, c.b) != c.stated || Agree(c.b, c.a) != c.stated || GuessAgrees(c.a, c.b) != c.guessed {
			t.Errorf("%+v does not hold", c)
		}
	}
}

func TestANameOrACodeIsOnlyAClaim(t *testing.T) {
	coded := strings.TrimSuffix(esriUTM, "]") + `,AUTHORITY["EPSG","32618"]]`
	for _, c := range []struct{ text, old, new, code string }{
		{esriUTM, "-75.0", "-72.0", ""},
		{esriUTM, "0.9996", "1.0", ""},
		{esriUTM, `Northing",0.0`, `Northing",1.0`, ""},
		{esriUTM, `Easting",500000.0],PARAMETER["False_Northing",0.0`, `Easting",0.0],PARAMETER["False_Northing",500000.0`, ""},
		{esriUTM, "Transverse_Mercator", "Cassini", ""},
		{esriUTM, "298.257223563", "0.0", ""},
		{esriUTM, "D_WGS_1984", "D_GGRS_1987", ""},
		{esriUTM, `"Greenwich",0.0`, `"Paris",2.337229166666667`, ""},
		{coded, "-75.0", "-72.0", ""},
		{esriDegrees, "6378137.0", "6378388.0", ""},
		{esriDegrees, `"Degree",0.0174532925199433`, `"Grad",0.015707963267949`, ""},

		{esriUTM, "500000.0", "500000.000001", "EPSG:32618"},
		{esriUTM, `PARAMETER["False_Northing",0.0],`, "", "EPSG:32618"},
		{esriUTM, "D_WGS_1984", "WGS84 as we spell it", "EPSG:32618"},
		{coded, "WGS_1984_UTM_Zone_18N", "ours", "EPSG:32618"},
		{esriDegrees, "D_WGS_1984", "D_unknown", WGS84},
	} {
		edited := Normalize(strings.Replace(c.text, c.old, c.new, 1))
		if Code(edited) != c.code || Same(edited, Normalize(c.text)) != (c.code != "") {
			t.Errorf("with %s for %s, it is %s", c.new, c.old, Name(edited))
		}
	}
}

func TestNotDegrees(t *testing.T) {
	grads := strings.Replace(esriDegrees, `"Degree",0.0174532925199433`, `"Grad",0.015707963267949`, 1)
	for system, want := range map[string]bool{"EPSG:4807": true, grads: true, "EPSG:3857": true, WGS84: false, "": false, "EPSG:1": false} {
		if NotDegrees(system) != want {
			t.Errorf("%q should give %v", system, want)
		}
	}
}
