package points

import (
	"bytes"
	"testing"

	"github.com/parquet-go/parquet-go"
)

func TestNarrowCoordinatesAreExact(t *testing.T) {
	type place struct {
		Lon float32 `parquet:"lon"`
		Lat float32 `parquet:"lat"`
	}
	type flat struct {
		place
		Speed float32 `parquet:"speed"`
	}
	type nested struct {
		Place place `parquet:"place"`
	}
	var flatFile, nestedFile bytes.Buffer
	if parquet.Write(&flatFile, []flat{{place{0.1, 0.7}, 0.1}}) != nil || parquet.Write(&nestedFile, []nested{{place{0.1, 0.7}}}) != nil {
		t.Fatal("the files could not be written")
	}
	for row, file := range map[string][]byte{
		`{"lon":0.10000000149011612,"lat":0.699999988079071,"speed":0.1}`: flatFile.Bytes(),
		`{"place":{"lon":0.10000000149011612,"lat":0.699999988079071}}`:   nestedFile.Bytes(),
	} {
		for _, keep := range []Keep{KeepRows, KeepPoints} {
			got := readAll(fromStream(bytes.NewReader(file)), Options{Keep: keep}, roomy)
			if got.points != "0.10000000149011612 0.699999988079071" || keep == KeepRows && got.rows[0] != row {
				t.Errorf("keep %d: got %s in %s, and %v", keep, got.points, got.rows, got.err)
			}
		}
	}
}
