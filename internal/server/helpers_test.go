package server

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

const testToken = "open sesame"

// squareJSON is a feature whose id, which may be null, and properties are given as JSON.
func squareJSON(id string, x, y, side float64, properties string) string {
	return fmt.Sprintf(`{"type":"Feature","id":%s,"properties":%s,"geometry":{"type":"Polygon","coordinates":[[[%v,%v],[%[5]v,%[4]v],[%[5]v,%[6]v],[%[3]v,%[6]v],[%[3]v,%[4]v]]]}}`,
		id, properties, x, y, x+side, y+side)
}

// town is a park with a pond in it, and a shed to its east.
var town = []string{
	squareJSON(`1`, 0, 0, 10, `{"name":"park","area":100}`),
	squareJSON(`"a/b \"c\""`, 2, 2, 2, `{"name":"pond"}`),
	squareJSON(`3`, 20, 0, 1, `null`),
}

func buildIndex(t *testing.T, origin plumb.Origin, features ...string) *plumb.Index {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.plumb")
	err := plumb.Build(t.Context(), path, func(yield func(plumb.Feature, error) bool) {
		for _, text := range features {
			if !yield(geofile.DecodeFeature([]byte(text))) {
				return
			}
		}
	}, &plumb.BuildOptions{Origin: &origin, BlockSize: 4096})
	must(t, err)
	ix, err := plumb.Open(path, &plumb.Options{Write: true})
	must(t, err)
	t.Cleanup(func() {
		if _, err := ix.Check(context.Background()); err != nil {
			t.Error(err)
		}
		ix.Close()
	})
	return ix
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A site is a Server on a loopback port.
type site struct {
	*Server
	t       *testing.T
	ix      *plumb.Index
	address string
	stop    context.CancelFunc
	stopped chan struct{}
}

func serveIndex(t *testing.T, config Config, ix *plumb.Index) *site {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	s := &site{New(config), t, ix, listener.Addr().String(), stop, make(chan struct{})}
	s.Use(ix)
	go func() {
		defer close(s.stopped)
		if err := s.Serve(ctx, listener); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(func() {
		http.DefaultClient.CloseIdleConnections()
		<-s.stopped
	})
	return s
}

// serveTown serves the town, in degrees, for reading and writing.
func serveTown(t *testing.T, config Config) *site {
	config.Write, config.Token = true, testToken
	return serveIndex(t, config, buildIndex(t, plumb.Origin{CRS: "EPSG:4326"}, town...))
}

type reply struct {
	*http.Response
	body string
}

// ask sends a request such as "GET /healthz" with the token, and headers such as
// "Origin: x". It holds each answer against openapi.json.
func (s *site) ask(line, body string, headers ...string) reply {
	s.t.Helper()
	method, target, _ := strings.Cut(line, " ")
	request, err := http.NewRequest(method, "http://"+s.address+target, strings.NewReader(body))
	must(s.t, err)
	request.Header.Set("Authorization", "Bearer "+testToken)
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if request.Header.Set(name, value); name == "Host" {
			request.Host = value
		}
	}
	response, err := http.DefaultClient.Do(request)
	must(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(s.t, err)
	r := reply{response, string(text)}
	checkDocumented(s.t, r)
	return r
}

// expect asks, and checks the status and a part of the body.
func (s *site) expect(status int, part, line, body string, headers ...string) reply {
	s.t.Helper()
	r := s.ask(line, body, headers...)
	if r.StatusCode != status || !strings.Contains(r.body, part) {
		s.t.Errorf("%s %.80q: got %d %.300s\nwant %d with %s", line, body, r.StatusCode, r.body, status, part)
	}
	return r
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(text), &value))
	return value
}

// dial opens a connection and sends a request's head, with the token.
func (s *site) dial(line string, headers ...string) net.Conn {
	conn, err := net.Dial("tcp", s.address)
	must(s.t, err)
	s.t.Cleanup(func() { conn.Close() })
	head := append([]string{line + " HTTP/1.1", "Host: localhost"}, headers...)
	_, err = io.WriteString(conn, strings.Join(append(head, "Authorization: Bearer "+testToken, "\r\n"), "\r\n"))
	must(s.t, err)
	return conn
}

func (s *site) awaitInFlight(n int64) {
	for began := time.Now(); s.inFlight.Load() != n; {
		if time.Since(began) > time.Minute { // only so that a failure is no hang
			s.t.Fatalf("%d requests are in flight, not %d", s.inFlight.Load(), n)
		}
		time.Sleep(time.Millisecond)
	}
}
