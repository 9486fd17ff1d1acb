package join

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile/answers"
	"github.com/plumb/plumb/internal/extsort"
)

// minRenderShare is the fewest ids that are worth another thread.
const minRenderShare = 512

var errNoRoom = errors.New("the rendered features do not fit")

// features renders the features of a window's lines. It sorts their ids, so each
// feature is fetched and rendered once, and each page of the catalogue read once.
type features struct {
	*joiner
	writer  answers.Writer
	workers []featureWorker

	order, spare []extsort.Pair
	ranks        map[plumb.ID]uint64
	places       []place // for each id last rendered
	stride       int     // how many ids are expected to fit
}

type featureWorker struct {
	render answers.Renderer
	text   []byte
}

type place struct{ worker, start, end uint32 }

func newFeatures(j *joiner, writer answers.Writer) *features {
	return &features{joiner: j, writer: writer, stride: math.MaxInt}
}

// text returns what was last rendered for the i-th id.
func (f *features) text(i int) []byte {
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
	err = inParallel(workers, func(worker int) error {
		render, text := f.workers[worker].render, f.workers[worker].text[:0]
		defer func() { f.workers[worker].text = text }()
		share := f.order[len(ids)*worker/workers : len(ids)*(worker+1)/workers]
		var last place
		for i, entry := range share {
			if i == 0 || entry.Key != share[i-1].Key {
				if len(text) > room {
					return errNoRoom
				}
				id := plumb.IntID(int64(entry.Key ^ 1<<63)) // saves a cache miss in ids
				if len(f.ranks) > 0 {
					id = ids[entry.At]
				}
				properties, err := f.ix.Properties(id)
				if err != nil {
					return err
				}
				last = place{worker: uint32(worker), start: uint32(len(text))}
				text = render(text, id, properties)
				last.end = uint32(len(text))
			}
			f.places[entry.At] = last
		}
		return nil
	})
	for _, w := range f.workers[:workers] {
		used += len(w.text)
	}
	return used, err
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
		f.order[i] = extsort.Pair{Key: uint64(n) ^ 1<<63, At: uint64(i)}
	}
	f.spare = extsort.SortPairs(f.order, f.spare)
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
		f.order[i] = extsort.Pair{Key: f.ranks[id], At: uint64(i)}
	}
}
