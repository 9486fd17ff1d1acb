package shard

import "github.com/plumb/plumb/internal/base/advice"

// flagAdvice words remedies as the flags of [Options.AddFlags]. They are fewer than those of
// plumb locate, so for the rest the shards themselves must change.
var flagAdvice = advice.Wording{
	advice.NamePointsEncoding: "save the shard as UTF-8",
	advice.ChoosePointsLayer:  "give each shard one layer",
	advice.NameCoordinates:    "name the coordinates with --x and --y",
	advice.StateDecimalMark:   "write the coordinates with a decimal point and no thousands separator",
	advice.StateNoHeader:      "give each shard a header",

	advice.WriteRaw:       "--raw turns that off",
	advice.WriteJSONLines: "--format jsonl keeps them",
}
