package server

import "net/http"

// backup streams a copy of the index, while readers and writers go on.
func backup(c *call) error {
	c.header.Set("Content-Type", "application/octet-stream")
	c.header.Set("Content-Disposition", `attachment; filename="backup.plumb"`)
	c.header.Set("Cache-Control", "no-store")
	if c.request.Method == http.MethodHead {
		return c.send(http.StatusOK, nil, nil)
	}
	return c.source.ix.Backup(c.request.Context(), c)
}
