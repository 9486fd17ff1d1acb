package server

import "github.com/plumb/plumb/internal/base/advice"

// requestAdvice words the remedies that a client can apply, as changes to its request.
var requestAdvice = advice.Wording{
	advice.NameMapEncoding:      "send the body as UTF-8",
	advice.ChooseIDField:        "the parameter id names a property to use instead",
	advice.CutAntimeridian:      "cut-antimeridian=true reads it as crossing longitude 180",
	advice.DoNotCutAntimeridian: "leave out cut-antimeridian",
	advice.NameRadiusField:      "the parameter radius names the property that makes circles of Points",
	advice.UseLines:             "lines are fine for /v1/shoot, nearest and within",
	advice.MeasureInMapUnits:    "give the distance as a bare number of map units",

	advice.NamePointsEncoding: "the parameter points-encoding names its code page",
	advice.NamePointsCRS:      "the parameter points-crs names the points' coordinate system",
	advice.ReprojectDegrees:   "points-crs=EPSG:4326 reprojects them",
	advice.ReprojectStated:    "the parameter points-crs, with the code of the points' system, reprojects them",
	advice.NameCoordinates:    "name the coordinates with the parameters x and y",
	advice.SwapCoordinates:    "exchange the columns with the parameters x and y",
	advice.CheckCoordinates:   "check the parameters x and y, or name the points' coordinate system with points-crs",
	advice.StateDecimalMark:   "settle it with decimal=point or decimal=comma",
	advice.StateNoHeader:      "add no-header=true if they are x and y, and x=2&y=1 too if latitude comes first",
	advice.StateQuoting:       "settle it with quotes=doubled, quotes=backslash or quotes=none",
	advice.StateCellOrder:     "settle it with cell-order=latlon or cell-order=lonlat",
	advice.ChoosePointsLayer:  "the parameter points-layer chooses among them",

	advice.WriteRaw:       "raw=true turns that off",
	advice.WriteJSONLines: "format=jsonl keeps them",
}
