package points

import (
	"bytes"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
)

func TestFindCoordinatesListsEachColumnThatIsRead(t *testing.T) {
	for _, c := range []struct {
		names   []string
		columns []int
		plain   bool
	}{
		{[]string{"lat", "note", "lon"}, []int{2, 0}, true},
		{[]string{"latitudeE7", "longitudeE7"}, []int{1, 0}, false},
		{[]string{"x", "y", "lon", "lat"}, []int{2, 3, 0, 1}, false},
		{[]string{"note", "wkt"}, []int{1, 1}, false},
	} {
		columns, plain, err := FindCoordinates(c.names, new(Options))
		if !slices.Equal(columns, c.columns) || plain != c.plain || err != nil {
			t.Errorf("%v: got %v, %v and %v", c.names, columns, plain, err)
		}
	}
}

func TestATextColumnOfParquetMayHoldThePoint(t *testing.T) {
	type trip struct {
		Pickup string `parquet:"pickup"`
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, []trip{{"POINT (25 5)"}}); err != nil {
		t.Fatal(err)
	}
	if got := readAll(fromStream(&file), Options{X: "pickup", Y: "pickup"}, roomy); got.points != "25 5" {
		t.Errorf("got %s, and %v", got.points, got.err)
	}
}
