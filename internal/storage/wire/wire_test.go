package wire

import (
	"fmt"
	"math"
	"testing"
)

func TestFieldsComeBackAndACutOffRecordFails(t *testing.T) {
	var w Writer
	w.Byte(7)
	w.Uint(math.MaxUint64)
	w.Int(math.MinInt64)
	w.Size(300)
	w.Uint32(5)
	w.Float(-0.5)
	w.Bool(true)
	w.Text("end")
	for length := range len(w) + 1 {
		r := NewReader(w[:length])
		got := fmt.Sprintln(r.Byte(), r.Uint(), r.Int(), r.Size(), r.Uint32(), r.Float(), r.Bool(), r.Text())
		if r.Done() != (length == len(w)) || r.Done() && got != "7 18446744073709551615 -9223372036854775808 300 5 -0.5 true end\n" {
			t.Errorf("%d of %d bytes give %s, and Done is %v", length, len(w), got, r.Done())
		}
	}
}

// A damaged count must not make its reader allocate or loop.
func TestACountBeyondTheRecordFails(t *testing.T) {
	var w Writer
	w.Count(1 << 40)
	if r := NewReader(append(w, 1, 2, 3)); r.Count() != 0 || !r.Failed() {
		t.Error("it was accepted")
	}
}
