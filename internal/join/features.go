package join

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/join/answers"
)

// minRenderShare is the fewest ids that are worth another thread.
const minRenderShare = 512

// fetchSize is how many ids are looked up in one call.
const fetchSize = 4096

// readAhead is how many lines' texts are brought into the processor's cache at a time.
const readAhead = 64

var errNoRoom = errors.New("the rendered features do not fit")

// features renders the features of a window's lines. It sorts their ids, so each
// feature is fetched and rendered once, and each page of the catalogue read once.
type features struct {
	*joiner
	writer  answers.Writer
	workers []featureWorker

	order, spare []radix.Pair
	ranks        map[plumb.ID]uint64
	places       []place // for each id last rendered
	from, to     int     // where those ids lie in the list that textOf is going through
	touched      byte    // keeps the reading ahead from being compiled away
	stride       int     // how many ids are expected to fit
}

type featureWorker struct {
	render   answers.Renderer
	text     []byte
	distinct []plumb.ID
}

type place struct{ worker, start, end uint32 }

func newFeatures(j *joiner, writer answers.Writer) *features {
	return &features{joiner: j, writer: writer, stride: math.MaxInt}
}

// textOf returns the text of the i-th of ids, and renders a stretch of them when it must.
// The caller takes every i in turn, from 0.
func (f *features) textOf(ids []plumb.ID, i int) ([]byte, error) {
	if i == 0 || i == f.to {
		n, err := f.render(ids[i:])
		if err != nil {
			return nil, err
		}
		f.from, f.to = i, i+n
	}
	return f.text(i - f.from), nil
}

// text returns what was last rendered for the i-th id.
// It is quickest for one i after another.
func (f *features) text(i int) []byte {
	if i%readAhead == 0 { // in a loop of their own, the cache misses overlap
		for _, p := range f.places[i:min(i+readAhead, len(f.places))] {
			if text := f.workers[p.worker].text[p.start:p.end]; len(text) > 0 {
				f.touched += text[0] + text[len(text)-1]
			}
		}
	}
	p := f.places[i]
	return f.workers[p.worker].text[p.start:p.end]
}

// render renders as many of the first ids as fit, at least one, and says how many.
func (f *features) render(ids []plumb.ID) (int, error) {
	for {
		n := min(len(ids), f.stride)
		used, err := f.renderAll(ids[:n])
		if err == errNoRoom {
			f.stride = n / 2
			continue
		}
		if n == f.stride && used < f.plan.textBytes/4 {
			f.stride *= 2
		}
		return n, err
	}
}

func (f *features) renderAll(ids []plumb.ID) (used int, err error) {
	f.sort(ids)
	f.places = resize(f.places, len(ids))
	workers := min(f.opts.Threads, len(ids)/minRenderShare+1)
	for len(f.workers) < workers {
		f.workers = append(f.workers, featureWorker{render: f.writer.NewRenderer()})
	}
	room := f.plan.textBytes / workers
	err = base.TryParallel(workers, func(worker int) error {
		return f.renderShare(worker, ids, f.order[len(ids)*worker/workers:len(ids)*(worker+1)/workers], room)
	})
	for _, w := range f.workers[:workers] {
		used += len(w.text)
	}
	return used, err
}

// renderShare renders the features of one worker's part of the order, a few thousand at a
// time. It replaces each key with where its text is.
func (f *features) renderShare(worker int, ids []plumb.ID, share []radix.Pair, room int) error {
	w := &f.workers[worker]
	text := w.text[:0]
	defer func() { w.text = text }()
	whole := share
	for all := len(share); len(share) > 0; {
		if done := all - len(share); done > 0 && done < all/4 && len(text) > cap(text)/2 { // grow once, and not by steps
			text = slices.Grow(text, max(min(len(text)/done*len(share)*9/8, room-len(text)), 0))
		}
		distinct := w.distinct[:0]
		for i := 0; i < len(share) && len(distinct) < fetchSize; i++ {
			switch entry := share[i]; {
			case i > 0 && entry.Key == share[i-1].Key:
			case len(f.ranks) > 0:
				distinct = append(distinct, ids[entry.At])
			default: // saves a cache miss in ids
				distinct = append(distinct, plumb.IntID(int64(entry.Key^1<<63)))
			}
		}
		w.distinct = distinct
		for properties, err := range f.ix.PropertiesOf(distinct) {
			// A mover may leave a feature that has been deleted. That ends the iterator, and the outer loop goes on.
			if err != nil && !(f.opts.Track.By != "" && errors.Is(err, plumb.ErrNotFound)) {
				return err
			}
			if len(text) > room {
				return errNoRoom
			}
			start := len(text)
			text, distinct = w.render(text, distinct[0], properties), distinct[1:]
			for key := share[0].Key; len(share) > 0 && share[0].Key == key; share = share[1:] {
				share[0].Key = uint64(start)<<32 | uint64(len(text))
			}
		}
	}
	for _, entry := range whole { // a loop of its own, so that its cache misses overlap
		p := &f.places[entry.At]
		p.worker, p.start, p.end = uint32(worker), uint32(entry.Key>>32), uint32(entry.Key)
	}
	return nil
}

// sort fills f.order with the places of the ids, in the catalogue's order. The keys are
// the ids themselves if all are integers, and otherwise their ranks.
func (f *features) sort(ids []plumb.ID) {
	f.order = resize(f.order, len(ids))
	clear(f.ranks)
	for i, id := range ids {
		n, ok := id.Int()
		if !ok {
			f.rank(ids)
			break
		}
		f.order[i] = radix.Pair{Key: uint64(n) ^ 1<<63, At: uint64(i)}
	}
	f.spare = radix.Sort(f.order, f.spare)
}

func (f *features) rank(ids []plumb.ID) {
	if f.ranks == nil {
		f.ranks = map[plumb.ID]uint64{}
	}
	for _, id := range ids {
		f.ranks[id] = 0
	}
	for rank, id := range slices.SortedFunc(maps.Keys(f.ranks), plumb.ID.Compare) {
		f.ranks[id] = uint64(rank)
	}
	for i, id := range ids {
		f.order[i] = radix.Pair{Key: f.ranks[id], At: uint64(i)}
	}
}
