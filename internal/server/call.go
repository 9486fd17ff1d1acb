package server

import (
	"context"
	"encoding/json"
	"log/slog"
	"net/http"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/plumb/plumb"
)

const (
	writeChunk = 64 << 10 // the most that is sent under one deadline
	// pooledBytes is the largest buffer that a call keeps for the next.
	pooledBytes = 16 << 10
	// autoLength is the size up to which net/http sets Content-Length itself.
	autoLength = 2048
)

// Header values that every request may share, since net/http only reads them.
var (
	jsonType = []string{"application/json"}
	noSniff  = []string{"nosniff"}
)

// A call is one request and its response. As an io.Writer it sends the response's body.
type call struct {
	server  *Server
	request *http.Request
	writer  http.ResponseWriter
	header  http.Header
	began   time.Time

	tail     string // the parameter that ends the path
	source   *source
	snapshot *plumb.Index
	tally    *tally
	patience patience
	status   int // 0 until the response has begun

	// Scratch that outlives the call.
	text []byte
}

var calls = sync.Pool{New: func() any { return new(call) }}

func (s *Server) newCall(w http.ResponseWriter, r *http.Request) *call {
	c := calls.Get().(*call)
	c.server, c.request, c.writer, c.header, c.began = s, r, w, w.Header(), time.Now()
	c.tally, c.patience = s.unrouted, patience{s.config.Timeout, s.config.Timeout}
	c.header["X-Content-Type-Options"] = noSniff
	if r.ContentLength != 0 {
		// Unless receive takes the body, the answer must not wait for it.
		c.header.Set("Connection", "close")
		c.control().SetReadDeadline(c.began.Add(s.config.Timeout))
	}
	return c
}

func (c *call) control() *http.ResponseController { return http.NewResponseController(c.writer) }

// finish counts and logs the call, and recycles it.
func (c *call) finish() {
	if c.snapshot != nil {
		c.snapshot.Close()
	}
	if c.status == 0 { // the handler panicked
		c.status = http.StatusInternalServerError
	}
	took := time.Since(c.began)
	c.tally.add(c.status, took)
	if c.server.config.Log.Enabled(c.request.Context(), slog.LevelDebug) {
		c.log(slog.LevelDebug, "request", slog.Float64("seconds", took.Seconds()))
	}
	if cap(c.text) <= pooledBytes {
		*c = call{text: c.text[:0]}
		calls.Put(c)
	}
}

// log leaves out the query, which says where somebody is.
func (c *call) log(level slog.Level, message string, detail slog.Attr) {
	r := c.request
	c.server.config.Log.LogAttrs(r.Context(), level, message, slog.String("method", r.Method),
		slog.String("path", r.URL.Path), slog.Int("status", c.status), slog.String("client", r.RemoteAddr), detail)
}

// state returns an index that does not change for the rest of the call.
func (c *call) state() (ix *plumb.Index, err error) {
	c.snapshot, err = c.source.ix.Snapshot()
	return c.snapshot, err
}

// takeTurn acquires n of a semaphore, or gives up after the timeout.
func (c *call) takeTurn(turns *semaphore.Weighted, n int64) error {
	if turns.TryAcquire(n) {
		return nil
	}
	ctx, cancel := context.WithTimeout(c.request.Context(), c.server.config.Timeout)
	defer cancel()
	return turns.Acquire(ctx, n)
}

func (c *call) begin(status int) {
	c.status = status
	c.writer.WriteHeader(status)
}

// Write sends part of the body, within the patience left for the client.
func (c *call) Write(p []byte) (sent int, err error) {
	if c.status == 0 {
		c.begin(http.StatusOK)
	}
	for more := true; more; more = sent < len(p) {
		began := time.Now()
		c.control().SetWriteDeadline(began.Add(c.patience.left))
		n, err := c.writer.Write(p[sent:min(sent+writeChunk, len(p))])
		if sent += n; err != nil {
			return sent, errClientGone
		}
		c.patience.settle(time.Since(began), n)
	}
	return sent, nil
}

// flush sends what net/http has gathered.
func (c *call) flush() error {
	c.control().SetWriteDeadline(time.Now().Add(c.patience.left))
	if c.control().Flush() != nil {
		return errClientGone
	}
	return nil
}

// send makes a whole response.
func (c *call) send(status int, contentType []string, body []byte) error {
	if contentType != nil {
		c.header["Content-Type"] = contentType
	}
	if len(body) > autoLength {
		c.header.Set("Content-Length", strconv.Itoa(len(body)))
	}
	c.begin(status)
	_, err := c.Write(body)
	return err
}

func sendJSON[Body any](c *call, status int, body Body) error {
	text, err := json.Marshal(body)
	if err != nil {
		return err
	}
	return c.send(status, jsonType, append(text, '\n'))
}

// isFresh tags the response, and reports whether the client has it already.
func (c *call) isFresh(version string) bool {
	tag := `"` + version + `"`
	c.header.Set("Cache-Control", "no-cache")
	c.header.Set("ETag", tag)
	return c.request.Header.Get("If-None-Match") == tag
}
