package server

import "github.com/plumb/plumb/internal/base/advice"

// requestAdvice words the remedies that a client can apply, as changes to its request.
var requestAdvice = advice.Wording{
	advice.NameMapEncoding:   "send the body as UTF-8",
	advice.MeasureInMapUnits: "give the distance as a bare number of map units",

	advice.NamePointsEncoding: "the parameter points-encoding names its code page",
	advice.NamePointsCRS:      sendInMapSystem,
	advice.ReprojectDegrees:   sendInMapSystem,
	advice.ReprojectStated:    sendInMapSystem,
	advice.NameCoordinates:    "name the coordinates with the parameters x and y",
	advice.SwapCoordinates:    "exchange the columns with the parameters x and y",
	advice.CheckCoordinates:   "check the parameters x and y, and " + sendInMapSystem,
	advice.StateDecimalMark:   "settle it with decimal=point or decimal=comma",
	advice.StateNoHeader:      "add no-header=true if they are x and y, and x=2&y=1 too if latitude comes first",
	advice.StateQuoting:       "settle it with quotes=doubled, quotes=backslash or quotes=none",
	advice.StateCellOrder:     "settle it with cell-order=latlon or cell-order=lonlat",
	advice.ChoosePointsLayer:  "the parameter points-layer chooses among them",

	advice.WriteRaw:       "raw=true turns that off",
	advice.WriteJSONLines: "format=jsonl keeps them",
}

const sendInMapSystem = "send the points in the map's coordinate system"
