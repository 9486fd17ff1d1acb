package extsort

// A Ledger compares two sets of 64-bit fingerprints in bounded memory. It must be closed.
type Ledger struct{ *Sorter }

const (
	wanted = 1 << iota
	had
)

func NewLedger(scratch Scratch, budget int64) Ledger { return Ledger{New(scratch, budget, ByBytes)} }

func (l Ledger) Want(fingerprint uint64) { l.Add(fingerprint, []byte{wanted}) }
func (l Ledger) Have(fingerprint uint64) { l.Add(fingerprint, []byte{had}) }

// Balance counts the fingerprints that were only wanted, and those only had.
func (l Ledger) Balance() (missing, extra int64, err error) {
	var last uint64
	open := false
	err = l.Each(func(fingerprint uint64, side []byte) error {
		switch {
		case side[0] == wanted:
			missing++
		case open && last == fingerprint:
			missing--
		default:
			extra++
		}
		last, open = fingerprint, side[0] == wanted
		return nil
	})
	return missing, extra, err
}
