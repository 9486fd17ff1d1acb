package server

import (
	"embed"
	"hash/crc32"
	"net/http"
	"path"
	"strconv"
)

//go:embed web openapi.json
var assets embed.FS

// assetTypes is a table of its own, since the system's may be wrong about scripts.
var assetTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".json": "application/json",
	".svg":  "image/svg+xml",
	"":      "text/plain; charset=utf-8",
}

// contentPolicy lets the viewer load nothing from elsewhere, run no inline script, and lie in no frame.
const contentPolicy = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

func viewerPage(c *call) error  { return c.sendAsset("web/index.html") }
func viewerAsset(c *call) error { return c.sendAsset("web/" + c.tail) }
func openAPI(c *call) error     { return c.sendAsset("openapi.json") }

func (c *call) sendAsset(name string) error {
	content, err := assets.ReadFile(name)
	if err != nil {
		return refuse(http.StatusNotFound, "the viewer has no such file")
	}
	c.header.Set("Content-Security-Policy", contentPolicy)
	if c.isFresh(strconv.FormatUint(uint64(crc32.ChecksumIEEE(content)), 36)) {
		return c.send(http.StatusNotModified, nil, nil)
	}
	return c.send(http.StatusOK, []string{assetTypes[path.Ext(name)]}, content)
}
