package remote

import "context"

const (
	// granule is the alignment of an index's blocks. Reads are widened to it, so that the
	// padding between two blocks does not keep them from being neighbours.
	granule = 64
	// maxRequest leaves room for a block that straddles two segments. A longer read is
	// several requests at once.
	maxRequest = 2 * maxSegment
	// patience is how many times Options.Memory the caller must read before an unused piece
	// gives way. Until then a full Reader stops guessing, so bad guesses add at most
	// 1/patience to the traffic, and good ones are not dropped before their turn.
	patience = 8
)

// plan returns the pieces that cover want, in order, having queued those that were missing.
//
// Invariant: no byte is asked of the source while a piece has it, and none is fetched ahead
// that the caller has had. So a byte comes twice only if the caller reads it twice, or if it
// was fetched ahead and outstayed the Reader's patience.
func (r *Reader) plan(want span) ([]*piece, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := context.Cause(r.ctx); err != nil {
		return nil, err
	}
	var pieces []*piece
	for at := want.off; at < want.end; {
		if vacant := r.pieces.vacancy(at, r.size); vacant.end > at {
			missing := span{at, min(vacant.end, want.end)}
			around := r.guess(missing, vacant)
			r.enqueue(missing, false)
			r.enqueue(span{around.off, missing.off}, true)
			r.enqueue(span{missing.end, around.end}, true)
		}
		p := r.pieces.all[r.pieces.after(at)]
		p.lastUse = r.history.clock
		pieces, at = append(pieces, p), p.end
	}
	r.history.record(want)
	r.dispatch()
	return pieces, nil
}

// guess returns missing, with as much of the vacancy around it as is worth bringing along.
func (r *Reader) guess(missing, vacant span) span {
	for segment := int64(maxSegment); segment >= minSegment; segment /= 2 {
		if !r.history.isDense(missing.off, segment) {
			continue
		}
		around := missing.widen(segment, r.size)
		if r.history.delivered.meets(missing) { // the caller has lost it, and likely its neighbours too
			r.history.forget(around, missing)
		}
		around = r.history.delivered.clip(span{max(around.off, vacant.off), min(around.end, vacant.end)}, missing)
		if r.makeRoom(around.length() - missing.length()) {
			return around
		}
	}
	return missing
}

// makeRoom reports whether n more bytes can be held ahead.
func (r *Reader) makeRoom(n int64) bool {
	if r.pieces.aheadBytes+n > r.opts.Memory && r.history.clock/patience > r.opts.Memory {
		r.pieces.evict(r.history.clock - patience*r.opts.Memory)
	}
	return r.pieces.aheadBytes+n <= r.opts.Memory
}

func (r *Reader) enqueue(s span, ahead bool) {
	for off := s.off; off < s.end; off += maxPiece {
		p := newPiece(span{off, min(off+maxPiece, s.end)})
		p.ahead, p.lastUse = ahead, r.history.clock
		r.pieces.add(p)
		r.queue = append(r.queue, p)
	}
}

// dispatch starts requests while there are waiting pieces and Parallel allows. Pieces that
// have to wait meet their neighbours there, so the busier the source, the larger the requests.
func (r *Reader) dispatch() {
	for len(r.queue) > 0 && r.ctx.Err() == nil {
		if next := r.queue[0]; !next.requested {
			if r.running == r.opts.Parallel {
				return
			}
			row := r.pieces.takeAround(next, maxRequest)
			r.running++
			r.fetchers.Go(func() {
				r.fetch(row)
				r.mu.Lock()
				defer r.mu.Unlock()
				r.running--
				r.dispatch()
			})
		}
		r.queue[0] = nil
		r.queue = r.queue[1:]
	}
}

// finish ends a read, whether it failed or not.
func (r *Reader) finish(read span, pieces []*piece) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, p := range pieces {
		p.unread -= p.overlap(read)
		r.retire(p)
	}
}

// complete hands a piece, or the reason why there is none, to those who wait for it.
func (r *Reader) complete(p *piece, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	p.err = err
	close(p.done)
	r.retire(p)
}

// retire drops a piece that failed, so that a later read tries anew, or that has all been
// read: the caller has its own cache.
func (r *Reader) retire(p *piece) {
	if p.isDone() && (p.err != nil || p.unread <= 0) {
		r.pieces.remove(p)
	}
}
