package locate_test

import (
	"context"
	"log"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/debug"

	"github.com/plumb/plumb/beam/locate"
)

func ExampleTransform_Tag() {
	parcels, err := locate.New(context.Background(), "s3://maps/parcels.plumb", locate.Options{Slabs: 64, Properties: true})
	if err != nil {
		log.Fatal(err)
	}
	_, s := beam.NewPipelineWithRoot()
	points := beam.Create(s, locate.Point{X: 4.8952, Y: 52.3702, Data: []byte("trip 1")})
	tagged, bad := parcels.Tag(s, points)
	debug.Print(s, tagged)
	debug.Printf(s, "bad: %v", bad)
}
