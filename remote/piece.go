package remote

import (
	"slices"
	"sort"
)

// maxPiece is the grain at which a response reaches its readers, and at which memory is freed.
const maxPiece = 64 << 10

// A piece is a span that is queued, on its way or here. Its fetcher owns data and err
// until it closes done; then they never change.
type piece struct {
	span
	data []byte
	err  error
	done chan struct{}

	ahead     bool  // nobody had asked for it
	requested bool  // a fetcher has taken it
	unread    int64 // bytes that no finished read has covered
	lastUse   int64 // on the history's clock
}

func newPiece(s span) *piece { return &piece{span: s, unread: s.length(), done: make(chan struct{})} }

func (p *piece) isDone() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// A pieceSet is pieces in order, of which no two overlap.
type pieceSet struct {
	all        []*piece
	aheadBytes int64
}

// after returns the place of the first piece that ends after off.
func (set *pieceSet) after(off int64) int {
	return sort.Search(len(set.all), func(i int) bool { return set.all[i].end > off })
}

func (set *pieceSet) add(p *piece) {
	set.all = slices.Insert(set.all, set.after(p.off), p)
	if p.ahead {
		set.aheadBytes += p.length()
	}
}

// remove takes p out, if it is still in.
func (set *pieceSet) remove(p *piece) {
	if i := set.after(p.off); i < len(set.all) && set.all[i] == p {
		set.all = slices.Delete(set.all, i, i+1)
		if p.ahead {
			set.aheadBytes -= p.length()
		}
	}
}

// evict drops the pieces that were fetched ahead and last used before a time.
func (set *pieceSet) evict(before int64) {
	set.all = slices.DeleteFunc(set.all, func(p *piece) bool {
		stale := p.ahead && p.lastUse < before && p.isDone()
		if stale {
			set.aheadBytes -= p.length()
		}
		return stale
	})
}

// vacancy returns the longest span around off that no piece has. If one has off, the span
// ends at or before off.
func (set *pieceSet) vacancy(off, size int64) span {
	i, vacant := set.after(off), span{0, size}
	if i > 0 {
		vacant.off = set.all[i-1].end
	}
	if i < len(set.all) {
		vacant.end = set.all[i].off
	}
	return vacant
}

// takeAround marks a waiting piece as requested, with the unbroken row of waiting pieces
// that it is in, up to limit bytes. It returns them in order.
func (set *pieceSet) takeAround(p *piece, limit int64) []*piece {
	all := set.all
	first := set.after(p.off)
	last := first
	joins := func(left, right int) bool {
		return all[left].end == all[right].off && !all[left].requested && !all[right].requested
	}
	for last+1 < len(all) && joins(last, last+1) && all[last+1].end-p.off <= limit {
		last++
	}
	for first > 0 && joins(first-1, first) && all[last].end-all[first-1].off <= limit {
		first--
	}
	row := slices.Clone(all[first : last+1])
	for _, taken := range row {
		taken.requested = true
	}
	return row
}
