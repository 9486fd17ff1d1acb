package remote_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/remote"
)

func ExampleOpen() {
	url, stop := publishPark()
	defer stop()

	ix, err := remote.Open(context.Background(), url, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer ix.Close()
	fmt.Println(ix.Locate(plumb.Point{1, 1}))
	// Output: [park] <nil>
}

// publishPark serves an index of one triangle.
func publishPark() (url string, stop func()) {
	folder, err := os.MkdirTemp("", "parks")
	if err != nil {
		log.Fatal(err)
	}
	park := func(yield func(plumb.Feature, error) bool) {
		yield(plumb.Feature{ID: plumb.ParseID("park"), Geometry: orb.Polygon{{{0, 0}, {4, 0}, {0, 4}}}}, nil)
	}
	if err := plumb.Build(context.Background(), filepath.Join(folder, "parks.plumb"), park, nil); err != nil {
		log.Fatal(err)
	}
	server := httptest.NewServer(http.FileServer(http.Dir(folder)))
	return server.URL + "/parks.plumb", func() {
		server.Close()
		os.RemoveAll(folder)
	}
}
