package worker

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/join"
)

// A client is the Python side, in small. python/tests has the tests of the whole.
type client struct {
	t        *testing.T
	requests *io.PipeWriter
	replies  io.Reader
	ended    chan error
}

func begin(t *testing.T, run func(context.Context, *Conn, Start) error) *client {
	in, requests := io.Pipe()
	replies, out := io.Pipe()
	c := &client{t, requests, replies, make(chan error, 1)}
	conn, ctx := NewConn(t.Context(), in, out, error.Error)
	go func() { c.ended <- conn.Begin(func(start Start) error { return run(ctx, conn, start) }) }()
	t.Cleanup(func() { replies.Close() })
	return c
}

func appendFrame(dst []byte, kind uint32, content []byte) []byte {
	dst = binary.LittleEndian.AppendUint32(dst, kind)
	return append(binary.LittleEndian.AppendUint32(dst, uint32(len(content))), content...)
}

// send cuts the body into frames at places that suit no point.
func (c *client) send(request string, body []byte) {
	frames := appendFrame(nil, messageFrame, []byte(request))
	for piece := range slices.Chunk(body, 1001) {
		frames = appendFrame(frames, dataFrame, piece)
	}
	c.requests.Write(appendFrame(frames, dataFrame, nil))
}

// call returns the reply's message, and each of its buffers end to end over all batches.
func (c *client) call(request string, body []byte) (m message, buffers [8][]byte) {
	go c.send(request, body)
	for {
		var header [2]uint32
		binary.Read(c.replies, binary.LittleEndian, &header)
		frame := make([]byte, header[1])
		io.ReadFull(c.replies, frame)
		if header[0] != dataFrame {
			if err := json.Unmarshal(frame, &m); err != nil {
				c.t.Fatal(err)
			}
			return m, buffers
		}
		for i, rest := 0, frame[8:]; len(rest) > 0; i++ {
			size := binary.LittleEndian.Uint64(rest)
			buffers[i], rest = append(buffers[i], rest[8:8+size]...), rest[8+(size+7)&^7:]
		}
	}
}

func binaryOf[T float64 | int64 | int32](values ...T) []byte {
	encoded, _ := binary.Append(nil, binary.LittleEndian, values)
	return encoded
}

// serveSquare opens an index of feature 7, which covers 0 to 10 each way.
func serveSquare(t *testing.T) *client {
	path := filepath.Join(t.TempDir(), "index")
	square := plumb.Feature{ID: plumb.IntID(7), Geometry: orb.Bound{Max: orb.Point{10, 10}}.ToPolygon(), Properties: []byte(`{"name":"a\"b"}`)}
	err := plumb.Build(t.Context(), path, func(yield func(plumb.Feature, error) bool) { yield(square, nil) }, nil)
	if err != nil {
		t.Fatal(err)
	}
	ix, err := plumb.Open(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { ix.Close() })
	c := begin(t, func(ctx context.Context, conn *Conn, _ Start) error { return conn.Serve(ctx, ix, join.Query{}) })
	if m, _ := c.call(`{"do":"open"}`, nil); m.Features != 1 {
		t.Fatalf("opening gave %+v", m)
	}
	return c
}

func TestAnswersAreArrowBuffers(t *testing.T) {
	m, got := serveSquare(t).call(`{"do":"locate","name":"t","encoding":"pairs","names":["Name"]}`, binaryOf(1, 1, math.NaN(), 1, 10, 10))
	want := [8][]byte{{0b111}, binaryOf[int64](0, 1, 2), {0b101}, binaryOf[int64](7, 0, 7), {0b101}, binaryOf[int32](0, 3, 3, 6), []byte(`a"ba"b`)}
	if !slices.EqualFunc(got[:], want[:], bytes.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
	columns, _ := json.Marshal(m.Columns)
	if string(columns) != `[{"name":"row","type":"int64"},{"name":"id","type":"int64"},{"name":"map_name","type":"string"}]` {
		t.Errorf("the columns are %s", columns)
	}
	if len(m.Warnings) != 1 || !strings.HasPrefix(m.Warnings[0], "t: 1 row matches nothing") {
		t.Errorf("the warnings are %q", m.Warnings)
	}
}

const locatePairs = `{"do":"locate","encoding":"pairs","settings":[["pairs","true"]]}`

func TestFailedRequestsLeaveTheSessionInStep(t *testing.T) {
	const rows = 100_000
	c, body := serveSquare(t), bytes.Repeat(binaryOf(1.0, 1.0), rows)
	for request, want := range map[string]string{
		`{"do":"locate","settings":[["nearest","far"]]}`: `nearest="far": `,
		`{"do":"locate","settings":[["no-such","1"]]}`:   "no keyword no_such=",
		`{"do":"locate","settings":[["by","van"]]}`:      "no keyword by=",
		`{"do":"columns","names":["a","b"]}`:             `the columns are "a", "b"`,
		locatePairs:                                      "cut short",
	} {
		if m, _ := c.call(request, body[1:]); !strings.Contains(m.Error, want) {
			t.Errorf("%s: got %q, want %q", request, m.Error, want)
		}
		if m, got := c.call(locatePairs, body); m.Error != "" || !bytes.Equal(got[3], bytes.Repeat(binaryOf[int64](7), rows)) {
			t.Errorf("after %s: %d bytes of ids, and %q", request, len(got[3]), m.Error)
		}
	}
}

func TestColumnsAreNamedExactly(t *testing.T) {
	m, _ := serveSquare(t).call(`{"do":"columns","names":["note","Van","end_lat","end_lon","lat","lon"],"settings":[["by","van"],["x","4"]]}`, nil)
	if !slices.Equal(m.Coordinates, []int{3, 2}) || !m.Plain || !slices.Equal(m.Others, []int{1}) ||
		!slices.Equal(m.Settings, []Setting{{"by", "Van"}, {"x", "end_lon"}}) {
		t.Errorf("got %+v", m)
	}
}

func TestAMapInTheBodyIsNamedAndRemoved(t *testing.T) {
	var path string
	c := begin(t, func(_ context.Context, _ *Conn, start Start) error {
		path = start.Arguments[2]
		content, _ := os.ReadFile(path)
		return errors.New(start.Arguments[1] + ", " + path + ": " + string(content))
	})
	m, _ := c.call(`{"do":"build","arguments":[{"size":2},{"path":"a.shp"},{"size":3}]}`, []byte("abcde"))
	if _, err := os.Stat(path); m.Error != "a.shp, the GeoDataFrame: cde" || err == nil {
		t.Errorf("got %q, and of the copy %v", m.Error, err)
	}
}

func TestTheEndOfTheInputEndsTheWork(t *testing.T) {
	began := make(chan struct{})
	c := begin(t, func(ctx context.Context, _ *Conn, _ Start) error {
		close(began)
		<-ctx.Done()
		return ctx.Err()
	})
	c.send(`{"do":"build"}`, nil)
	<-began
	c.requests.Close()
	go io.Copy(io.Discard, c.replies)
	<-c.ended // or else the test times out
}
