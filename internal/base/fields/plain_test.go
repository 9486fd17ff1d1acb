package fields

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheShortWayAcceptsOnlyValidObjects(t *testing.T) {
	rng, accepted := rand.New(rand.NewPCG(1, 1)), 0
	const whole, others = `{"a":"é b","n":-10.5,"z":0,"t":true,"f":false,"u":null}`, "\"\\{}[],:-.0e1 \n"
	for range 100_000 {
		text := []byte(whole)
		for range rng.IntN(3) {
			at := rng.IntN(len(text))
			text = slices.Replace(text, at, min(at+rng.IntN(4), len(text)), []byte{others[rng.IntN(len(others))]}[:rng.IntN(2)]...)
		}
		var s Scanner
		if !s.scanPlain(text) {
			continue
		}
		accepted++
		var names [][]byte
		for name := range members(text, true) {
			names = append(names, name)
		}
		if !json.Valid(text) || !slices.EqualFunc(s.quoted, names, slices.Equal) {
			t.Fatalf("%s was accepted, with the names %s", text, s.quoted)
		}
	}
	if accepted < 30_000 {
		t.Errorf("only %d were accepted", accepted)
	}
}
