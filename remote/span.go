package remote

import (
	"slices"
	"sort"
)

// A span is the bytes from off up to end.
type span struct{ off, end int64 }

func (s span) length() int64 { return s.end - s.off }

// overlap returns how many bytes two spans share.
func (s span) overlap(t span) int64 { return max(0, min(s.end, t.end)-max(s.off, t.off)) }

// widen moves both ends outwards to multiples of unit, but not past limit.
func (s span) widen(unit, limit int64) span {
	return span{s.off / unit * unit, s.end + min((unit-s.end%unit)%unit, limit-s.end)}
}

// A spanSet is spans in order, of which no two touch.
type spanSet []span

// after returns the place of the first span that ends after off.
func (set spanSet) after(off int64) int {
	return sort.Search(len(set), func(i int) bool { return set[i].end > off })
}

func (set spanSet) meets(s span) bool {
	i := set.after(s.off)
	return i < len(set) && set[i].off < s.end
}

func (set *spanSet) add(s span) {
	from := set.after(s.off - 1)
	to := from
	for ; to < len(*set) && (*set)[to].off <= s.end; to++ {
		s = span{min(s.off, (*set)[to].off), max(s.end, (*set)[to].end)}
	}
	*set = slices.Replace(*set, from, to, s)
}

func (set *spanSet) remove(s span) {
	set.add(s)
	i := set.after(s.off)
	around := (*set)[i]
	rest := []span{{around.off, s.off}, {s.end, around.end}}
	*set = slices.Replace(*set, i, i+1, slices.DeleteFunc(rest, func(t span) bool { return t.length() == 0 })...)
}

// clip shrinks outer to the stretch around inner that is clear of the set, as inner must be.
func (set spanSet) clip(outer, inner span) span {
	i := set.after(inner.off)
	if i > 0 {
		outer.off = max(outer.off, set[i-1].end)
	}
	if i < len(set) {
		outer.end = min(outer.end, set[i].off)
	}
	return outer
}
