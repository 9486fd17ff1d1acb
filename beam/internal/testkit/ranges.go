package testkit

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
)

// A Meter counts the range reads of one object.
type Meter struct {
	Next http.Handler

	mu    sync.Mutex
	reads []rangeRead
}

type rangeRead struct{ first, last int64 }

// Traffic is what was asked for.
type Traffic struct {
	Requests int
	Bytes    int64
	Repeated int64 // bytes that had been asked for before
}

func (m *Meter) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var read rangeRead
	if _, err := fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-%d", &read.first, &read.last); err == nil {
		m.mu.Lock()
		m.reads = append(m.reads, read)
		m.mu.Unlock()
	}
	m.Next.ServeHTTP(w, r)
}

// Take returns the traffic since it was last called.
func (m *Meter) Take() (t Traffic) {
	m.mu.Lock()
	defer m.mu.Unlock()
	slices.SortFunc(m.reads, func(a, b rangeRead) int { return cmp.Compare(a.first, b.first) })
	highest := int64(-1)
	for _, read := range m.reads {
		t.Requests++
		t.Bytes += read.last + 1 - read.first
		t.Repeated += max(0, min(read.last, highest)+1-read.first)
		highest = max(highest, read.last)
	}
	m.reads = nil
	return t
}

// A Fault spoils one response of next.
type Fault func(w http.ResponseWriter, r *http.Request, next http.Handler)

// PassingFaults has those that a retry mends: a busy store, and a connection that is lost or
// falls silent, before the answer or in the middle of it.
var PassingFaults = []Fault{
	Status(http.StatusServiceUnavailable), Status(http.StatusTooManyRequests),
	hangUp, staySilent, halfAndThen(hangUp), halfAndThen(staySilent),
}

// Spoil applies the faults in turn, to one range read in every period, from the first on.
func Spoil(next http.Handler, period int, faults ...Fault) http.Handler {
	var reads atomic.Int64
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Range") != "" {
			n := int(reads.Add(1) - 1)
			if n%period == 0 {
				faults[n/period%len(faults)](w, r, next)
				return
			}
		}
		next.ServeHTTP(w, r)
	})
}

// Status answers with an error.
func Status(code int) Fault {
	return func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { w.WriteHeader(code) }
}

func hangUp(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) }

func staySilent(_ http.ResponseWriter, r *http.Request, _ http.Handler) { <-r.Context().Done() }

func halfAndThen(fault Fault) Fault {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		whole := httptest.NewRecorder()
		next.ServeHTTP(whole, r)
		for name, values := range whole.Header() {
			w.Header()[name] = values
		}
		w.WriteHeader(whole.Code)
		w.Write(whole.Body.Next(whole.Body.Len() / 2))
		http.NewResponseController(w).Flush()
		fault(w, r, next)
	}
}
