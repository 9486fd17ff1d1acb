package decimal

import "testing"

func TestSize(t *testing.T) {
	for text, want := range map[string]Size{"4096": 4096, "4KiB": 4096, "8m": 8 << 20, "1.5 GB": 3 << 29, "2b": 2, "": -1, "-1K": -1, "1PiB": -1, "K": -1} {
		got := Size(-1)
		if err := got.Set(text); got != want || (err != nil) != (want < 0) {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}
