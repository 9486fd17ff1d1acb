package points

import (
	"bytes"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

// BenchmarkScatteredPoints reads rows whose signs and lengths vary, beside strconv on the same cells.
func BenchmarkScatteredPoints(b *testing.B) {
	random, text := rand.New(rand.NewPCG(1, 1)), []byte("x,y\n")
	for range 200_000 {
		for _, end := range ",\n" {
			text = append(strconv.AppendFloat(text, math.Round((random.Float64()*360-180)*1e7)/1e7, 'f', -1, 64), byte(end))
		}
	}
	b.Run("reader", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			r, err := NewReader(b.Context(), bytes.NewReader(text), "points", Options{Keep: KeepPoints})
			if err == nil {
				err = r.Stream(Limit{Rows: 4096, Bytes: 1 << 20}, func(run *Run) (*Run, error) { return run, nil })
				r.Close()
			}
			if err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("strconv", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			for cell := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == '\n' }) {
				if _, err := strconv.ParseFloat(string(cell), 64); err != nil && cell[0] < 'x' { // the header is no number
					b.Fatal(err)
				}
			}
		}
	})
}
