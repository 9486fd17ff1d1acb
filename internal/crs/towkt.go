package crs

import "strings"

// WGS84Definition is WGS84 as WKT.
const WGS84Definition = `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,AUTHORITY["EPSG","7030"]],` +
	`AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],` +
	`AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]`

// ToWKT returns the system as WKT. Unless it is that already, or is WGS84, this takes PROJ's
// projinfo program, and gives the first edition if that can express the system.
func ToWKT(crs string) (string, error) {
	_, isCode := parseCode(crs)
	switch {
	case crs == WGS84:
		return WGS84Definition, nil
	case !isCode && !strings.HasPrefix(crs, "{") && !strings.HasPrefix(crs, "+"):
		return crs, nil
	}
	text, err := projinfo(crs, "WKT1:GDAL")
	if err != nil {
		text, err = projinfo(crs, "WKT2:2019")
	}
	return string(text), err
}
