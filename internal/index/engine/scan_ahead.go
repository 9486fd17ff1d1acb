package engine

import "github.com/plumb/plumb/internal/index/catalog"

// lotBytes is about what one lot of records pins: enough that handing it over costs next to nothing.
const lotBytes = 128 << 10

// ScanRecordsAhead is ScanRecords with a second goroutine that reads ahead, by three lots at most.
// It suits a scan of a whole shelf whose yield has real work to do.
func (s *State) ScanRecordsAhead(shelf catalog.Shelf, yield func(catalog.Record) bool) (err error) {
	const lots = 3
	filled, empty := make(chan []catalog.Record, lots), make(chan []catalog.Record, lots)
	for range lots - 1 {
		empty <- nil
	}
	go func() {
		defer close(filled)
		var lot []catalog.Record
		size, isWanted := 0, true
		err = s.ScanRecords(shelf, func(r catalog.Record) bool {
			lot, size = append(lot, r), size+r.Size()
			if size >= lotBytes {
				filled <- lot
				lot, isWanted = <-empty
				size = 0
			}
			return isWanted
		})
		filled <- lot
	}()
	isWanted := true
	for lot := range filled {
		for i := 0; i < len(lot) && isWanted; i++ {
			if isWanted = yield(lot[i]); !isWanted {
				close(empty)
			}
		}
		if isWanted {
			empty <- lot[:0]
		}
	}
	return err
}
