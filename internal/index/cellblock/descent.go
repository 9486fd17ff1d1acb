package cellblock

// A descent is the search of one run for a point, put off until the probe has met them all.
// Each level of a run is a miss in the processor's cache. Going down all the runs together,
// a level at a time, lets those misses overlap.
type descent struct {
	run      *Run
	at       stretch
	depth    int
	from, to int // in the probe's queue: the groups to scan next, and at last the cells to test
	shadows  int
}

// maxWaiting is more descents than a processor can have misses in flight.
const maxWaiting = 16

func (p *Probe) putOff(r *Run) {
	prefetch(&r.data[headerSize])
	p.waiting, p.keep = append(p.waiting, descent{}), true
	d := &p.waiting[len(p.waiting)-1]
	d.run, d.to, d.shadows = r, 1, p.top
	d.at.x, d.at.lo = float32(p.point[0]-r.originX), float32(p.point[1]-r.originY)
	if d.at.hi = d.at.lo; len(p.waiting) == maxWaiting || p.Trace != nil {
		p.descend()
	}
}

// Finish completes a search for a point, once the trees have shown the probe all their runs.
func (p *Probe) Finish() {
	p.descend()
	p.keep = false
	p.Unshadow(p.top)
}

func (p *Probe) descend() {
	if len(p.waiting) == 0 {
		return
	}
	if len(p.queue) < 256 {
		p.queue = make([]uint32, 256)
	}
	p.queue[0] = 0 // the top group of every run
	for used, active := 1, true; active; {
		active = false
		for i := range p.waiting {
			if d := &p.waiting[i]; d.from < d.to && d.depth < d.run.depth {
				used, active = p.step(d, used), true
			}
		}
	}
	for i := range p.waiting {
		d := &p.waiting[i]
		for _, found := range p.queue[d.from:d.to] {
			prefetch(&d.run.Cell(int(found))[0])
		}
	}
	here := p.top
	for i := range p.waiting {
		d := &p.waiting[i]
		p.top = d.shadows
		for _, found := range p.queue[d.from:d.to] {
			if c := p.tested(d.run, found); c.Contains(p.point[0], p.point[1], &p.shape) && !p.IsDead(c) {
				p.Found = append(p.Found, c)
			}
		}
		d.run = nil
	}
	p.top, p.waiting = here, p.waiting[:0]
}

// step takes a descent one level down, and returns how much of the queue is then in use.
func (p *Probe) step(d *descent, used int) int {
	if need := used + lanes*(d.to-d.from); len(p.queue) < need {
		p.queue = append(p.queue, make([]uint32, need)...)
	}
	r := d.run
	found := r.scanLevel(d.depth, p.queue[d.from:d.to], p.queue[used:], d.at)
	d.from, d.to, d.depth = used, used+len(found), d.depth+1
	next, stride := r.offsets, 4
	if d.depth < r.depth {
		next, stride = int(r.levels[d.depth].at), groupSize
	}
	for _, i := range found {
		prefetch(&r.data[next+stride*int(i)])
	}
	return d.to
}
