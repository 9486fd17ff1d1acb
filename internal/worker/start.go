package worker

import "io"

// A Start is the first request: a call of a command, which is build or open.
type Start struct {
	Command   string
	Arguments []string
	Settings  []Setting
}

// Begin reads the first request and has run carry it out, which for open means to call [Conn.Serve].
// It tells the other side how that went, and returns an error only if it cannot.
func (c *Conn) Begin(run func(Start) error) error {
	r, err := c.next()
	if err != nil {
		return err
	}
	paths, err := c.pathsOf(r)
	if err == nil {
		err = run(Start{Command: r.Do, Arguments: paths, Settings: r.Settings})
	}
	return c.reply(message{}, err)
}

// pathsOf returns the request's arguments, with a scratch file for each map that is in its body.
func (c *Conn) pathsOf(r *request) (paths []string, err error) {
	var tempDir string
	for _, setting := range r.Settings {
		if setting[0] == "temp-dir" {
			tempDir = setting[1]
		}
	}
	for _, argument := range r.Arguments {
		path := argument.Path
		if path == "" {
			path, err = c.keep(io.LimitReader(c, argument.Size), "the GeoDataFrame", tempDir)
		}
		if err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}
