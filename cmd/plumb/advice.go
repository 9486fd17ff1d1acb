package main

import "github.com/plumb/plumb/internal/base/advice"

// flagAdvice words each remedy as the flags that apply it.
var flagAdvice = advice.Wording{
	advice.NameMapEncoding:      "--encoding names its code page",
	advice.ChooseMapLayer:       "--layer chooses among them",
	advice.NameMapCRS:           "--crs names the map's system",
	advice.CorrectMapCRS:        "if that is mistaken, --crs names the true system",
	advice.ChooseIDField:        "--id names a field to use instead",
	advice.ChooseUniqueIDField:  "--id must name a field that is unique",
	advice.CutAntimeridian:      "--cut-antimeridian reads it as crossing longitude 180",
	advice.DoNotCutAntimeridian: "leave out --cut-antimeridian",
	advice.UseLines:             "lines are fine for shoot, --nearest and --within, and ogr2ogr -nlt MULTIPOLYGON makes polygons of closed ones",
	advice.NameRadiusField:      "--radius names the field that makes circles of Points",
	advice.MeasureInMapUnits:    "give the distance as a bare number of map units, or name the map's coordinate system with --crs",

	advice.NamePointsEncoding: "--points-encoding names its code page",
	advice.ChoosePointsLayer:  "--points-layer chooses among them",
	advice.NamePointsCRS:      "name the points' coordinate system, as in --points-crs EPSG:3857",
	advice.ReprojectDegrees:   "--points-crs EPSG:4326 reprojects them",
	advice.ReprojectStated:    "--points-crs auto reprojects them",
	advice.NameCoordinates:    "name the coordinates with --x and --y",
	advice.SwapCoordinates:    "exchange the columns with --x and --y, or give --at as longitude,latitude",
	advice.CheckCoordinates:   "check --x and --y, or name the points' coordinate system with --points-crs",
	advice.StateDecimalMark:   "settle it with --decimal point or --decimal comma",
	advice.StateNoHeader:      "pass --no-header if they are x and y, and add --x 2 --y 1 if latitude comes first",
	advice.StateQuoting:       "settle it with --quotes doubled, --quotes backslash or --quotes none",
	advice.StateCellOrder:     "settle it with --cell-order latlon or --cell-order lonlat",
	advice.AllowLongerRows:    "a larger --memory raises the limit",
	advice.AllowMoreMovers:    "a larger --memory holds more",

	advice.WriteRaw:       "--raw turns that off",
	advice.WriteJSONLines: "give the points as a file, or use --format jsonl",
	advice.ChooseTempDir:  "--temp-dir says where scratch files go",
}

// advise prints a library's warning with the flags that would help.
func (c *console) advise(warning error) {
	if c.relay != nil {
		c.relay(warning)
		return
	}
	c.warn(flagAdvice.Add(warning).Error())
}
