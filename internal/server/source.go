package server

import (
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
)

// A source is an index in service.
type source struct {
	ix        *plumb.Index
	opened    time.Time
	degrees   bool // x and y are known to be longitude and latitude
	projected bool // they are known not to be

	// changes rises after each change is visible and before it is acknowledged.
	changes atomic.Int64

	users   sync.RWMutex // each request is a reader; retiring locks it for good
	retired chan struct{}
}

// Use answers all later requests from ix, or with 503 if it is nil. Those in flight keep
// the index that they began with. The channel closes once ix has been replaced in its
// turn and its last request has ended; the caller may then close ix.
func (s *Server) Use(ix *plumb.Index) (retired <-chan struct{}) {
	var next *source
	if ix != nil {
		system := ix.Info().Origin.CRS
		next = &source{ix: ix, opened: time.Now(), retired: make(chan struct{}),
			degrees: crs.Degrees(system), projected: crs.NotDegrees(system)}
		retired = next.retired
	}
	if old := s.current.Swap(next); old != nil {
		go func() {
			old.users.Lock()
			close(old.retired)
		}()
	}
	return retired
}

// acquire returns the current source, which the caller must release, or nil.
// It tries again only if the source was replaced meanwhile.
func (s *Server) acquire() *source {
	for {
		if src := s.current.Load(); src == nil || src.users.TryRLock() {
			return src
		}
	}
}

func (src *source) release() { src.users.RUnlock() }

// revision differs after each change, and for each index. What is read after it is at least that new.
func (src *source) revision() string {
	return strconv.FormatInt(src.opened.UnixNano(), 36) + "-" + strconv.FormatInt(src.changes.Load(), 10)
}
