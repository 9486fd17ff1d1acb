package catalog

import "slices"

// Overlay returns the newest record for each key, in key order, of some pages and some newer records
// in key order. The pages are oldest first, and any may be nil. It tells dropped, if that is not
// nil, of each record that a newer one replaces.
//
// Cost: one allocation, and for each page a pass over all that is newer.
func Overlay(pages []*Page, newer []Record, dropped func(Record)) []Record {
	count := 0
	for _, p := range pages {
		count += p.Len()
	}
	if count == 0 {
		return newer
	}
	all := make([]Record, count+len(newer))
	start, end := count, count+copy(all[count:], newer)
	for _, p := range slices.Backward(pages) { // in place, since the writing never overtakes the reading
		from := start - p.Len()
		start, end = from, from+len(p.appendMerged(all[from:from], all[start:end], dropped))
	}
	return all[start:end]
}

// appendMerged is Overlay for one page, which appends.
func (p *Page) appendMerged(dst, newer []Record, dropped func(Record)) []Record {
	var r Record
	for i := range p.Len() {
		p.record(i, &r)
		before, order := 0, 1
		for ; before < len(newer); before++ {
			if order = newer[before].Key.Compare(&r.Key); order >= 0 {
				break
			}
		}
		if before > 0 {
			dst, newer = append(dst, newer[:before]...), newer[before:]
		}
		if order != 0 {
			dst = append(dst, r)
		} else if dropped != nil {
			dropped(r)
		}
	}
	return append(dst, newer...)
}
