package scratch

// A Lazy is a file that is made only if it is needed.
type Lazy struct {
	Dir string // as for New
	// File is nil until Make has succeeded.
	*File
}

// Make makes the file, unless it exists.
func (l *Lazy) Make() (err error) {
	if l.File == nil {
		l.File, err = New(l.Dir)
	}
	return err
}

// Close closes and removes the file, if there is one.
func (l *Lazy) Close() (err error) {
	if l.File != nil {
		err, l.File = l.File.Close(), nil
	}
	return err
}
