// Package rangetest has HTTP handlers that count range reads and spoil them, and a map to read.
package rangetest

import (
	"bytes"
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Content serves bytes under an ETag, with ranges.
func Content(data []byte, tag string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"`+tag+`"`)
		w.Header().Set("Content-Type", "application/octet-stream")
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(data))
	})
}

// A Meter notes the ranges that are asked of one object.
type Meter struct {
	Next http.Handler

	mu     sync.Mutex
	ranges [][2]int64 // start and end
}

// Traffic is what was asked for.
type Traffic struct {
	Requests int
	Bytes    int64
	Repeated int64 // bytes that had been asked for before
}

func (m *Meter) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var first, last int64
	if _, err := fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-%d", &first, &last); err == nil {
		m.mu.Lock()
		m.ranges = append(m.ranges, [2]int64{first, last + 1})
		m.mu.Unlock()
	}
	m.Next.ServeHTTP(w, r)
}

// Take returns the traffic since it was last called.
func (m *Meter) Take() Traffic {
	m.mu.Lock()
	defer m.mu.Unlock()
	slices.SortFunc(m.ranges, func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) })
	t, reached := Traffic{Requests: len(m.ranges)}, int64(0)
	for _, r := range m.ranges {
		t.Bytes += r[1] - r[0]
		t.Repeated += max(0, min(r[1], reached)-r[0])
		reached = max(reached, r[1])
	}
	m.ranges = nil
	return t
}

// A Fault spoils one response of next.
type Fault func(w http.ResponseWriter, r *http.Request, next http.Handler)

// Faults has one of each kind that passes.
var Faults = []Fault{Status(http.StatusServiceUnavailable), HangUp, CutOff, Status(http.StatusTooManyRequests), Slow, Silent, Stall}

// Spoil applies the faults in turn, to one range read in every period, from the first on.
func Spoil(next http.Handler, period int, faults ...Fault) http.Handler {
	var count atomic.Int64
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Range") != "" {
			if n := int(count.Add(1) - 1); n%period == 0 {
				faults[n/period%len(faults)](w, r, next)
				return
			}
		}
		next.ServeHTTP(w, r)
	})
}

// Status answers with an error that echoes the query, as stores do.
func Status(code int) Fault {
	return func(w http.ResponseWriter, r *http.Request, _ http.Handler) { http.Error(w, r.URL.RawQuery, code) }
}

// HangUp closes the connection with no answer.
func HangUp(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) }

// Silent gives no answer until the client gives up.
func Silent(_ http.ResponseWriter, r *http.Request, _ http.Handler) { <-r.Context().Done() }

// CutOff closes the connection in the middle of the body.
func CutOff(w http.ResponseWriter, r *http.Request, next http.Handler) {
	next.ServeHTTP(&interrupted{w, func() { panic(http.ErrAbortHandler) }}, r)
}

// Stall stops in the middle of the body until the client gives up.
func Stall(w http.ResponseWriter, r *http.Request, next http.Handler) {
	next.ServeHTTP(&interrupted{w, func() { <-r.Context().Done() }}, r)
}

// Slow pauses throughout the body.
func Slow(w http.ResponseWriter, r *http.Request, next http.Handler) {
	next.ServeHTTP(&interrupted{w, func() { time.Sleep(5 * time.Millisecond) }}, r)
}

// interrupted calls midway in the middle of each write.
type interrupted struct {
	http.ResponseWriter
	midway func()
}

func (w *interrupted) Write(p []byte) (int, error) {
	n, _ := w.ResponseWriter.Write(p[:(len(p)+1)/2])
	http.NewResponseController(w.ResponseWriter).Flush()
	w.midway()
	rest, err := w.ResponseWriter.Write(p[n:])
	return n + rest, err
}
