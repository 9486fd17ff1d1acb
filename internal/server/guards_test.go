package server

import (
	"bufio"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
)

var fence = squareJSON("1", 50, 50, 1, "{}")

func (s *site) expectUnchanged() {
	s.t.Helper()
	if commits, features := s.ix.Stats().Commits, s.ix.Info().Features; commits != 0 || features != int64(len(town)) {
		s.t.Errorf("there were %d commits, and there are %d features", commits, features)
	}
}

func expectStatus(t *testing.T, conn net.Conn, want int) {
	t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	must(t, err)
	if response.StatusCode != want {
		t.Errorf("got %s, want %d", response.Status, want)
	}
}

func TestToken(t *testing.T) {
	s := serveTown(t, Config{})
	readOnly := serveIndex(t, Config{Token: testToken}, s.ix)
	tokenless := serveIndex(t, Config{Write: true}, s.ix)
	for _, line := range []string{"PUT /v1/features/1", "DELETE /v1/features/1", "POST /v1/features", "GET /v1/backup"} {
		for _, given := range []string{"", "Bearer", "Bearer wrong", "Bearer " + testToken[1:], "Bearer " + testToken + "x", "Basic " + testToken, testToken} {
			if r := s.expect(401, "", line, fence, "Authorization: "+given); r.Header.Get("WWW-Authenticate") == "" {
				t.Errorf("%s: no challenge", line)
			}
			tokenless.expect(403, "", line, fence, "Authorization: "+given)
		}
		if line == "GET /v1/backup" {
			readOnly.expect(200, "", line, "")
		} else {
			readOnly.expect(403, "read-only", line, fence)
		}
	}
	s.expectUnchanged()
}

func TestMalformedBodies(t *testing.T) {
	s := serveTown(t, Config{})
	for _, body := range []string{"", " ", "null", "{}", "[1", "not JSON", fence[:len(fence)-1], fence + "x", strings.Repeat("[", 100_000),
		`{"type":"Polygon","coordinates":[[[0,0],[1e999,0],[1,1]]]}`, `{"type":"Blob","coordinates":[]}`} {
		s.expect(400, "", "PUT /v1/features/1", body)
		s.expect(400, "", "POST /v1/features", body)
	}
	s.expect(400, "path", "PUT /v1/features/2", fence)
	s.expect(400, "more", "PUT /v1/features/1", fence+fence)
	for _, body := range []string{`{"delete":[1],"puts":[]}`, `{"delete":1}`, `{"delete":[1,null]}`, `{"delete":[1],"put":[` + fence + `,7]}`,
		`{"type":"FeatureCollection","features":[],"delete":[1]}`} {
		s.expect(400, "", "POST /v1/features", body)
	}
	// The index refuses this one only after the delete before it.
	s.expect(422, "", "POST /v1/features", `{"delete":[1]}`+squareJSON(`"`+strings.Repeat("x", base.MaxIDBytes+1)+`"`, 0, 0, 1, "{}"))

	conn := s.dial("PUT /v1/features/1", fmt.Sprint("Content-Length: ", len(fence)+1))
	io.WriteString(conn, fence)
	conn.(*net.TCPConn).CloseWrite()
	expectStatus(t, conn, 400)
	s.expectUnchanged()
}

var routesWithBodies = []string{"PUT /v1/features/1", "POST /v1/features", "POST /v1/locate"}

// sendForever sends a chunked body until the connection breaks.
func sendForever(conn net.Conn, chunk string, pause time.Duration) {
	for err := error(nil); err == nil; time.Sleep(pause) {
		_, err = fmt.Fprintf(conn, "%x\r\n%s\r\n", len(chunk), chunk)
	}
}

func TestOversizedAndEndlessBodies(t *testing.T) {
	const limit = 2 * heldBytes
	scratch := t.TempDir()
	s := serveTown(t, Config{MaxBody: limit, MaxPoints: limit, TempDir: scratch})
	for _, line := range routesWithBodies {
		s.expect(413, "limit", line, fence+strings.Repeat(" ", limit+1-len(fence)))
		expectStatus(t, s.dial(line, "Content-Length: 1000000000000"), 413)
		conn := s.dial(line, "Transfer-Encoding: chunked")
		go sendForever(conn, strings.Repeat(fence, 100), 0)
		expectStatus(t, conn, 413)
	}
	s.expectUnchanged()
	s.expect(200, "", "PUT /v1/features/1", strings.Repeat(" ", limit-len(fence))+fence)
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

// serveImpatiently has a short timeout for bodies, and none for a request's head.
func serveImpatiently(t *testing.T, ix *plumb.Index) *site {
	s := New(Config{Write: true, Token: testToken, Timeout: 200 * time.Millisecond})
	s.Use(ix)
	web := httptest.NewServer(s)
	t.Cleanup(web.Close)
	return &site{Server: s, t: t, ix: ix, address: web.Listener.Addr().String()}
}

func TestSlowBodies(t *testing.T) {
	s := serveImpatiently(t, buildIndex(t, plumb.Origin{}, town...))
	for _, line := range routesWithBodies {
		expectStatus(t, s.dial(line, "Content-Length: 10"), 408)
		conn := s.dial(line, "Transfer-Encoding: chunked")
		go sendForever(conn, " ", 5*time.Millisecond)
		expectStatus(t, conn, 408)
	}
	s.expectUnchanged()
}

func TestSilentClientIsDropped(t *testing.T) {
	conn, err := net.Dial("tcp", serveTown(t, Config{Timeout: 20 * time.Millisecond}).address)
	must(t, err)
	defer conn.Close()
	if n, err := io.Copy(io.Discard, conn); n != 0 || err != nil {
		t.Errorf("got %d bytes, %v", n, err)
	}
}

func TestClientThatStopsReadingIsDropped(t *testing.T) {
	wide := squareJSON("1", 0, 0, 1, `{"pad":"`+strings.Repeat("x", 100_000)+`"}`)
	s := serveImpatiently(t, buildIndex(t, plumb.Origin{}, wide))
	body := "x,y\n" + strings.Repeat("1,1\n", 2000) // whose answer is more than a connection holds
	conn := s.dial("POST /v1/locate", fmt.Sprint("Content-Length: ", len(body)))
	io.WriteString(conn, body)
	expectStatus(t, conn, 200)
	s.awaitInFlight(0)
	if !s.joins.TryAcquire(concurrentJoins) {
		t.Error("its turn was not given back")
	}
}

func TestLimitOnRequests(t *testing.T) {
	s := serveTown(t, Config{MaxRequests: 1})
	holder := s.dial("PUT /v1/features/1", "Content-Length: 10")
	s.awaitInFlight(1)
	if r := s.expect(503, "limit", "GET /v1/locate?x=1&y=1", ""); r.Header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
	s.expect(200, "", "GET /healthz", "")
	holder.Close()
	s.awaitInFlight(0)
	s.expect(200, "park", "GET /v1/locate?x=1&y=1", "")
}

func TestHosts(t *testing.T) {
	s := serveTown(t, Config{Hosts: []string{"maps.test"}})
	for host, status := range map[string]int{"localhost": 200, "LOCALHOST:80": 200, "[::1]:80": 200, "Maps.test:443": 200,
		"other.test": 403, "localhost.other.test:80": 403, "127.0.0.1.other.test": 403} {
		s.expect(status, "", "GET /v1/info", "", "Host: "+host)
	}
}

func TestOrigins(t *testing.T) {
	const friend, allowed = "https://maps.test", "Access-Control-Allow-Origin"
	closed, open := serveTown(t, Config{}), serveTown(t, Config{Origins: []string{friend}})
	closed.expect(200, "", "GET /v1/info", "", "Origin: http://"+closed.address)
	for _, r := range []reply{
		closed.expect(403, "", "GET /v1/info", "", "Origin: "+friend),
		closed.expect(403, "", "OPTIONS /v1/features", "", "Origin: "+friend),
		closed.expect(403, "", "POST /v1/locate", "x,y\n1,1", "Origin: null"),
		open.expect(403, "", "GET /v1/info", "", "Origin: "+friend+".other.test"),
	} {
		if r.Header.Get(allowed) != "" {
			t.Errorf("%s is allowed", r.Request.Header.Get("Origin"))
		}
	}
	for _, r := range []reply{
		open.expect(200, "", "GET /v1/info", "", "Origin: "+friend),
		open.expect(204, "", "OPTIONS /v1/features", "", "Origin: "+friend),
	} {
		if r.Header.Get(allowed) != friend {
			t.Errorf("%s: got %v", r.Request.Method, r.Header)
		}
	}
}

func TestStopFinishesWhatIsInFlight(t *testing.T) {
	var log strings.Builder
	s := serveTown(t, Config{Log: slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))})
	conn := s.dial("PUT /v1/features/a%0Ab?_secret", fmt.Sprint("Content-Length: ", len(fence)+3))
	s.awaitInFlight(1)
	for s.stop(); ; time.Sleep(time.Millisecond) {
		other, err := net.Dial("tcp", s.address)
		if err != nil {
			break
		}
		other.Close()
	}
	io.WriteString(conn, squareJSON("null", 50, 50, 1, "{}"))
	expectStatus(t, conn, 201)
	<-s.stopped
	if text := log.String(); !strings.Contains(text, `"path":"/v1/features/a\nb","status":201`) || strings.Contains(text, "secret") || strings.Contains(text, testToken) {
		t.Errorf("the log is %s", text)
	}
}

func TestRequestKeepsItsIndex(t *testing.T) {
	s := serveTown(t, Config{})
	retired := s.Use(s.ix)
	const body = "x,y\n1,1\n"
	conn := s.dial("POST /v1/locate", "Expect: 100-continue", fmt.Sprint("Content-Length: ", len(body)))
	expectStatus(t, conn, 100) // the handler has begun to read
	s.Use(buildIndex(t, plumb.Origin{}))
	s.expect(200, `{"features":[]}`, "GET /v1/locate?x=1&y=1", "")
	select {
	case <-retired:
		t.Fatal("the old index was retired while in use")
	default:
	}
	io.WriteString(conn, body)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	must(t, err)
	if answer, _ := io.ReadAll(response.Body); !strings.Contains(string(answer), "park") {
		t.Errorf("got %s", answer)
	}
	<-retired
}
