package gpx

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/format/xmlscan"
)

const sample = `<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:t="urn:t">
<metadata><name>no row</name><bounds minlat="1"/></metadata>
<wpt lon="+1.5" lat="2"><ele>.5</ele><name>007</name><link href="a"><type>text/html</type></link><link href="b"/><type>9</type></wpt>
<rte><name>R &amp; R</name><rtept lon="3" lat="4"/></rte>
<trk><trkseg><trkpt lon="5"><time>2024-01-02T03:04:05Z</time></trkpt></trkseg>
<trkseg><trkpt lon="7" lat="8"><extensions><t:Extension> <t:hr>140</t:hr><t:lat>01</t:lat></t:Extension></extensions></trkpt></trkseg></trk>
</gpx>`

var (
	sampleRows = []string{
		`{"kind":"waypoint","lon":1.5,"lat":2,"ele":0.5,"name":"007","link_href":"a","link_type":"text/html","link_href_2":"b","type":"9"}`,
		`{"kind":"route","path":0,"path_name":"R & R","lon":3,"lat":4}`,
		`{"kind":"track","path":1,"segment":0,"lon":5,"lat":null,"time":"2024-01-02T03:04:05Z"}`,
		`{"kind":"track","path":1,"segment":1,"lon":7,"lat":8,"hr":140,"lat_2":"01"}`,
	}
	errTooLong = errors.New("too long")
)

func read(document, layer string) (rows []string, err error) {
	s := xmlscan.New(strings.NewReader(document))
	s.NextChild(0)
	err = Read(s, Options{Layer: layer, MaxRow: 1000, TooLong: errTooLong}, func(row Row) error {
		rows = append(rows, string(row.Object))
		return nil
	})
	return rows, err
}

func TestRows(t *testing.T) {
	for layer, want := range map[string][]string{"": sampleRows, "Waypoints": sampleRows[:1], "route_points": sampleRows[1:2]} {
		if got, err := read(sample, layer); err != nil || !slices.Equal(got, want) {
			t.Errorf("layer %q: got %v and\n%s", layer, err, strings.Join(got, "\n"))
		}
	}
	if got, _ := read(sample+sample, "tracks"); len(got) != 4 {
		t.Errorf("two files end to end gave %q", got)
	}
}

func TestFaults(t *testing.T) {
	if _, err := read(sample, "roads"); err == nil || !strings.Contains(err.Error(), "waypoints, routes, tracks") {
		t.Errorf("an unknown layer gave %v", err)
	}
	if got, err := read(sample[:len(sample)-40], ""); len(got) != 3 || err == nil || !strings.Contains(err.Error(), "cut off") {
		t.Errorf("a cut-off file gave %q, %v", got, err)
	}
	if _, err := read("<gpx><wpt>"+strings.Repeat("<a>1</a>", 1000)+"</wpt></gpx>", ""); !errors.Is(err, errTooLong) {
		t.Errorf("a long row gave %v", err)
	}
}

// FuzzRead holds that each row is one JSON object.
func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, document string) {
		rows, _ := read(document, "")
		for _, row := range rows {
			if !json.Valid([]byte(row)) || row[0] != '{' {
				t.Errorf("the row %q is not one object", row)
			}
		}
	})
}
