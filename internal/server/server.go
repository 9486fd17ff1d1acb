// Package server answers HTTP requests from an index, and serves a map viewer.
// docs/http.md is the reference, and openapi.json describes each route in routes.go.
package server

import (
	"cmp"
	"context"
	"crypto/sha256"
	"log/slog"
	"net/http"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

// Defaults for a Config.
const (
	DefaultMemory    = 64 << 20
	DefaultMaxPoints = 256 << 20
	DefaultTimeout   = 30 * time.Second
)

// Config says what a Server allows. The zero value is read-only, with default limits.
type Config struct {
	// Name is what the viewer calls the index.
	Name string
	// Write allows changes, to those who have the Token. The index must be open for them.
	Write bool
	// Token is needed for changes and backups. If it is empty, nobody may ask for either.
	Token string
	// Origins are the web origins that may call the API. "*" is all of them.
	Origins []string
	// Hosts are the names that the server goes by, besides localhost.
	Hosts []string

	// Memory is about how many bytes requests hold together, besides the index's cache.
	// The movers that are being tracked may take as much again.
	Memory int64
	// MaxBody limits a body of features; the default is a quarter of Memory.
	MaxBody int64
	// MaxPoints limits a body of points, which waits in TempDir and not in memory.
	MaxPoints int64
	// MaxRequests limits the requests in flight; the default is one for each 128 KiB of Memory.
	MaxRequests int
	// Timeout limits each wait: for a client, for a turn at heavy work, for a picture.
	Timeout time.Duration
	TempDir string

	// Log hears of failures and, at the debug level, of every request.
	Log *slog.Logger
}

// A Server is an http.Handler for the index that it was last told to Use.
type Server struct {
	config    Config
	tokenHash [sha256.Size]byte
	// These two are set before the first request.
	stopping   context.Context // ends the bodies that would go on for ever
	onLoopback bool

	current  atomic.Pointer[source]
	inFlight atomic.Int64

	// Heavy work takes turns, so that it stays within Config.Memory.
	joins      *semaphore.Weighted
	tracks     *semaphore.Weighted
	listings   *semaphore.Weighted
	moverBytes *semaphore.Weighted
	painters   *semaphore.Weighted
	bodyBytes  *semaphore.Weighted
	pictures   pictureCache
	pageWork   int // the most features that a page of a listing looks at

	endpoints map[string][]*endpoint // by path
	tallies   []*tally
	unrouted  *tally
	started   time.Time
}

// New returns a Server that answers 503 until it is given an index.
func New(config Config) *Server {
	c := &config
	c.Memory = cmp.Or(c.Memory, DefaultMemory)
	c.MaxBody = cmp.Or(c.MaxBody, c.Memory/4)
	c.MaxPoints = cmp.Or(c.MaxPoints, DefaultMaxPoints)
	c.MaxRequests = cmp.Or(c.MaxRequests, int(min(max(c.Memory>>17, 64), 4096)))
	c.Timeout = cmp.Or(c.Timeout, DefaultTimeout)
	c.Log = cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	s := &Server{
		config:     config,
		tokenHash:  sha256.Sum256([]byte(c.Token)),
		joins:      semaphore.NewWeighted(concurrentJoins),
		tracks:     semaphore.NewWeighted(max(c.Memory/4/trackBytes, 2)),
		listings:   semaphore.NewWeighted(max(c.Memory/8/listingBytes, 2)),
		pageWork:   defaultPageWork,
		moverBytes: semaphore.NewWeighted(c.Memory),
		stopping:   context.Background(),
		painters:   semaphore.NewWeighted(max(min(int64(runtime.GOMAXPROCS(0)), c.Memory/4/painterBytes), 1)),
		bodyBytes:  semaphore.NewWeighted(c.MaxBody),
		pictures:   pictureCache{room: int(c.Memory / 8)},
		started:    time.Now(),
	}
	s.addRoutes()
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c := s.newCall(w, r)
	defer c.finish()
	if err := s.dispatch(c); err != nil {
		c.fail(err)
	}
}

// dispatch passes a call through each guard, and then to its route.
func (s *Server) dispatch(c *call) error {
	if err := s.checkHost(c.request.Host); err != nil {
		return err
	}
	if preflight, err := s.checkOrigin(c); preflight || err != nil {
		return err
	}
	e, err := s.route(c)
	if err != nil {
		return err
	}
	c.tally = &e.tally
	if err := s.authorize(c, e.access); err != nil {
		return err
	}
	if err := e.checkQuery(c.request.URL.RawQuery); err != nil {
		return err
	}
	if e.access != monitoring {
		defer s.inFlight.Add(-1)
		if s.inFlight.Add(1) > int64(s.config.MaxRequests) {
			return refuse(http.StatusServiceUnavailable, "the server is at its limit of %d requests at once", s.config.MaxRequests)
		}
	}
	if c.source = s.acquire(); c.source == nil {
		return refuse(http.StatusServiceUnavailable, "no index is open")
	}
	defer c.source.release()
	return e.handle(c)
}
