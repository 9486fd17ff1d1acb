package geoparquet

import (
	"errors"
	"io"
	"slices"
)

const (
	// expandHistory is as far back as LZ4 refers, and as Snappy's usual writers do.
	expandHistory = 64 << 10
	expandStep    = 128 << 10
)

var errDistance = errors.New("it repeats bytes from before its start")

// An expander unpacks one block of Snappy or LZ4 into a file; their libraries need all of it
// in memory. Both are literal bytes in turn with repeats of earlier ones. It leaves a failure in in.
type expander struct {
	in      span
	out     io.Writer
	written io.ReaderAt // what out has been given
	size    uint64      // that the block claims

	length  uint64 // unpacked so far
	recent  []byte // its end
	pending int    // how much of that out has not been given
}

func (e *expander) snappy() {
	const literal, nearRepeat, repeat, longLiteral = 0, 1, 2, 60
	in := &e.in
	if in.varint() != e.size {
		in.fail(errSize)
	}
	for in.size() > 0 {
		switch tag := uint64(in.byte()); tag & 3 {
		case literal:
			n := tag >> 2
			if n >= longLiteral {
				n = in.number(n - longLiteral + 1)
			}
			e.literal(n + 1)
		case nearRepeat:
			e.repeat(tag>>5<<8|in.number(1), tag>>2&7+4)
		case repeat:
			e.repeat(in.number(2), tag>>2+1)
		default:
			e.repeat(in.number(4), tag>>2+1)
		}
	}
	e.finish()
}

func (e *expander) lz4() {
	const leastRepeat = 4
	in := &e.in
	length := func(nibble byte) uint64 {
		n := uint64(nibble)
		for more := nibble == 15; more; {
			b := in.byte()
			n, more = n+uint64(b), b == 255
		}
		return n
	}
	for in.size() > 0 {
		token := in.byte()
		if e.literal(length(token >> 4)); in.size() > 0 {
			distance := in.number(2)
			e.repeat(distance, length(token&15)+leastRepeat)
		}
	}
	e.finish()
}

func (e *expander) literal(n uint64) {
	for n > 0 && !e.in.failed() {
		step := min(n, expandStep)
		e.add(e.in.take(step))
		n -= step
	}
}

func (e *expander) repeat(distance, n uint64) {
	if distance == 0 || distance > e.length {
		e.in.fail(errDistance)
	}
	for n > 0 && !e.in.failed() {
		step, held := min(n, distance), uint64(len(e.recent))
		if distance <= held {
			e.add(e.recent[held-distance:][:step])
		} else {
			step = min(step, distance-held)
			far := make([]byte, step)
			if _, err := e.written.ReadAt(far, int64(e.length-distance)); err != nil {
				e.in.fail(err)
			}
			e.add(far)
		}
		if n -= step; 2*distance <= expandHistory { // what is left repeats at twice the distance too
			distance *= 2
		}
	}
}

func (e *expander) add(data []byte) {
	e.recent, e.pending, e.length = append(e.recent, data...), e.pending+len(data), e.length+uint64(len(data))
	if e.length > e.size {
		e.in.fail(errSize)
	} else if e.pending >= expandStep {
		e.flush()
		e.recent = slices.Delete(e.recent, 0, len(e.recent)-expandHistory)
	}
}

func (e *expander) flush() {
	if _, err := e.out.Write(e.recent[len(e.recent)-e.pending:]); err != nil {
		e.in.fail(err)
	}
	e.pending = 0
}

func (e *expander) finish() {
	if e.length != e.size {
		e.in.fail(errSize)
	} else {
		e.flush()
	}
}
