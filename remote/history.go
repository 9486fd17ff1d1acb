package remote

const (
	// recentReads leaves each thread of a batch enough of its own to show a dense region.
	recentReads = 64 * defaultParallel
	// justRead is how many of the latest reads even a caller with a small cache still has.
	justRead = recentReads / 4
	// maxDelivered bounds the spans that are remembered. Past it they are all forgotten,
	// which can only make read-ahead fetch something that the caller has.
	maxDelivered = 1 << 14

	// A miss brings its whole segment, of the largest size that is dense.
	minSegment = 64 << 10
	maxSegment = 1 << 20
	// denseReads is more than one lookup makes in one place.
	denseReads = 8
)

// A history is what has been read. A batch goes through an index region by region, and
// nearly all of a region, but back and forth within it. So the sign of more to come is how
// dense the reads near by have been, not whether they were in sequence.
type history struct {
	clock     int64 // bytes read so far
	count     int
	recent    [recentReads]span
	delivered spanSet // the caller is taken to have kept these
}

func (h *history) record(read span) {
	h.clock += read.length()
	h.recent[h.count%recentReads] = read
	h.count++
	if len(h.delivered) >= maxDelivered {
		h.delivered = h.delivered[:0]
	}
	h.delivered.add(read)
}

// forget notes that the caller has lost missing, and all around it that it has not just read.
func (h *history) forget(around, missing span) {
	h.delivered.remove(around)
	for i := max(h.count-justRead, 0); i < h.count; i++ {
		if read := h.recent[i%recentReads]; read.overlap(around) > 0 {
			h.delivered.add(read)
		}
	}
	h.delivered.remove(missing)
}

// isDense reports whether, within two segments of off, the recent reads were many and came
// to half a segment. So no guess is larger than twice what was read to earn it.
func (h *history) isDense(off, segment int64) bool {
	near := span{off - 2*segment, off + 2*segment}
	reads, bytes := 0, int64(0)
	for _, read := range h.recent {
		if shared := read.overlap(near); shared > 0 {
			reads, bytes = reads+1, bytes+shared
		}
	}
	return reads >= denseReads && bytes >= segment/2
}
