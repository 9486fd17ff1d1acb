package server

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

// A page is a tab of headless Chromium.
type page struct {
	t   *testing.T
	ctx context.Context
}

func openBrowser(t *testing.T) page {
	path, err := exec.LookPath("chromium")
	if err != nil {
		path, err = exec.LookPath("chromium-browser")
	}
	if err != nil && os.Getenv("PLUMB_REQUIRE_BROWSER") == "1" {
		t.Fatal("PLUMB_REQUIRE_BROWSER is set, and chromium is not on the PATH")
	} else if err != nil {
		t.Skip("the viewer's test needs chromium on the PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium will not start as root with its sandbox
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, giveUp := context.WithTimeout(context.Background(), 5*time.Minute)
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); closeBrowser(); giveUp() })
	return page{t, ctx}
}

func (p page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	must(p.t, chromedp.Do(p.ctx, steps...))
}

// await waits until a JavaScript expression holds.
func (p page) await(expression string) {
	p.t.Helper()
	if _, err := chromedp.Run(p.ctx, chromedp.Poll[bool]("Boolean("+expression+")",
		chromedp.WithPollingInterval(20*time.Millisecond), chromedp.WithPollingTimeout(15*time.Second))); err != nil {
		text, _ := chromedp.Run(p.ctx, chromedp.Evaluate[string]("document.body.innerText"))
		p.t.Fatalf("%s: %v\nThe page says:\n%s", expression, err, text)
	}
}

func (p page) awaitText(id, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf("document.getElementById(%q).textContent.includes(%q)", id, text))
}

func (p page) visit(s *site, width, height int64) {
	p.t.Helper()
	p.do(chromedp.EmulateViewport(width, height), chromedp.Navigate("http://"+s.address))
	p.await(`document.querySelector('.leaflet-tile-loaded')`)
	p.do(chromedp.Evaluate[chromedp.Void](`window.faults = []; onerror = onunhandledrejection = onsecuritypolicyviolation = fault => faults.push(fault)`))
}

func click(id string) chromedp.Action[chromedp.Void] { return chromedp.Click(chromedp.CSS("#" + id)) }

func typeIn(id, text string) chromedp.Action[chromedp.Void] {
	return chromedp.SendKeys(chromedp.CSS("#"+id), text)
}

func TestViewer(t *testing.T) {
	// A projected map of 41 by 41 lots, whose middle is at 500205, 5000205.
	const markup, hugeID = `<img src=x id=planted>`, "9007199254740993"
	lots := []string{squareJSON(hugeID, 500_195, 5_000_195, 20, `{"name":"`+markup+`","`+markup+`":1}`)}
	for i := range 41 * 41 {
		lots = append(lots, squareJSON(fmt.Sprint(i), float64(500_000+i/41*10), float64(5_000_000+i%41*10), 10, fmt.Sprintf(`{"name":"lot %d"}`, i)))
	}
	s := serveIndex(t, Config{Name: markup, Write: true, Token: testToken}, buildIndex(t, plumb.Origin{CRS: "EPSG:25832"}, lots...))
	empty := serveIndex(t, Config{}, buildIndex(t, plumb.Origin{}))
	p := openBrowser(t)
	p.visit(s, 1190, 800)
	const middleX, middleY = 790, 400

	t.Log("A click shows the features, as text, and the plumb line.")
	p.do(chromedp.MouseClickXY(middleX, middleY))
	p.awaitText("answer", "lot 840")
	p.awaitText("answer", markup+" (id "+hugeID+")")
	p.awaitText("answer", "y = 5000210")

	t.Log("The keyboard reaches Explain, which shows the path and the cells.")
	p.do(typeIn("tab-answer", kb.ArrowRight))
	p.await(`!explain.hidden && document.querySelector('.slabs .taken') && document.querySelectorAll('.level .match').length === 2`)
	p.do(chromedp.Evaluate[chromedp.Void](`[...document.querySelectorAll('.level')].reverse().forEach(level => level.click())`))
	p.await(`document.querySelector('.level').ariaPressed === 'true' && location.hash.endsWith('zoom=0')`)

	t.Log("A fence needs the token, and changes the answer.")
	p.do(click("tab-edit"), click("draw"), chromedp.MouseClickXY(middleX-80, middleY+60), chromedp.MouseClickXY(middleX+80, middleY+60),
		chromedp.MouseClickXY(middleX, middleY-90), typeIn("fence-name", "paddock"), typeIn("token", "wrong"), click("save"))
	p.awaitText("problem", "token is wrong")
	p.do(typeIn("token", strings.Repeat(kb.Backspace, len("wrong"))+testToken), click("save"))
	p.awaitText("answer", "paddock")
	second := chromedp.CSS("#deletable .feature:nth-child(2) .danger")
	p.do(chromedp.Click(second), chromedp.Click(second))
	p.awaitText("answer", "Inside 2 features")
	s.expect(404, "", "GET /v1/features/"+hugeID, "")

	t.Log("Pasted points and a file are answered.")
	p.do(click("tab-points"), typeIn("pasted", "500001 5000001\n1, 2"), chromedp.Click(chromedp.CSS("#paste .primary")))
	p.awaitText("results", "1 in a feature1 in none")
	file := filepath.Join(t.TempDir(), "stops.csv")
	must(t, os.WriteFile(file, []byte("stop,x,y\n"+markup+",500001,5000011\n"), 0o666))
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{file}))
	p.awaitText("results", "lot 1")
	p.await(`download.href.startsWith('blob:') && !document.getElementById('planted') && faults.length === 0`)

	t.Log("An empty, read-only index works on a narrow screen, by keyboard.")
	p.visit(empty, 360, 700)
	p.do(typeIn("map", kb.Enter))
	p.awaitText("answer", "Inside no feature")
	p.do(click("tab-edit"))
	p.await(`editor.hidden && map.clientHeight > 200 && document.documentElement.scrollWidth <= 360 && faults.length === 0`)
}

func (p page) locate(text string) {
	p.t.Helper()
	p.do(chromedp.Evaluate[chromedp.Void](`at.value = ''`), typeIn("at", text+kb.Enter))
}

func (p page) awaitPictures(part string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`drawing.hidden && [...document.querySelectorAll('.leaflet-tile')].every(tile => tile.naturalWidth && tile.src.includes(%q))`, part))
}

func TestViewerFromAnEmptyIndex(t *testing.T) {
	s := serveIndex(t, Config{Write: true, Token: testToken}, buildIndex(t, plumb.Origin{}))
	p := openBrowser(t)
	p.visit(s, 1190, 800)
	const x, y = 790, 400
	p.awaitText("hints", "This index is empty")
	p.await(`!grid.hidden && grid.getContext('2d').getImageData(0, 0, grid.width, grid.height).data.some(Boolean)`)

	t.Log("A typed point goes to its town, where a circle is drawn.")
	p.locate("4.9, 52.37")
	p.awaitText("answer", "Inside no feature")
	p.do(click("tab-edit"), typeIn("token", testToken), click("draw-circle"), chromedp.MouseClickXY(x, y), chromedp.MouseClickXY(x+60, y))
	p.await(`document.getElementById('fence-radius').value > 100`)
	p.do(chromedp.Evaluate[chromedp.Void](`document.getElementById('fence-radius').value = ''`), typeIn("fence-radius", "500"), typeIn("fence-name", "depot"), click("save"))
	p.awaitText("deletable", "depot")
	p.await(`hints.textContent === ''`)
	s.expect(200, `"radius":500`, "GET /v1/locate?lon=4.9&lat=52.374", "")
	s.expect(200, nothing, "GET /v1/locate?lon=4.9&lat=52.375", "")

	t.Log("It is moved north, with its id and properties.")
	p.do(chromedp.Click(chromedp.CSS("#deletable .move")))
	p.awaitText("corners", "marked point")
	p.do(chromedp.MouseClickXY(x, y-200))
	p.do(click("save"))
	p.awaitText("deletable", "No feature is here")
	s.expect(200, `"id":0,"properties":{"name":"depot","radius":500}`, "GET /v1/features?bbox=4.899,52.38,4.901,52.5", "")

	t.Log("A swapped point gets a hint, and the fence is deleted.")
	moved, err := geofile.DecodeFeature([]byte(s.ask("GET /v1/features/0", "").body))
	must(t, err)
	p.locate(fmt.Sprint(moved.Geometry.Bound().Center()[1], ", 4.9"))
	p.awaitText("point-hints", "may be swapped")
	p.do(click("swap"))
	p.awaitText("deletable", "depot")
	remove := chromedp.CSS("#deletable .danger")
	p.do(chromedp.Click(remove), chromedp.Click(remove))
	p.awaitText("hints", "This index is empty")
	p.await(`faults.length === 0 && problem.hidden`)
}

func TestViewerColoursAndHints(t *testing.T) {
	// Zones round 9° E, 50° N, and one whose coordinates are those degrees.
	const field = `trips <b id=planted>&`
	zones := []string{squareJSON(`"slip"`, 9, 50, 0.01, "{}")}
	for i := range 400 {
		zones = append(zones, squareJSON(fmt.Sprint(i), float64(498_950+i/20*100), float64(5_537_580+i%20*100), 100, fmt.Sprintf(`{"name":"zone %d","%s":%d}`, i, field, i/20*(i%20))))
	}
	s := serveIndex(t, Config{}, buildIndex(t, plumb.Origin{CRS: "EPSG:25832"}, zones...))
	t.Cleanup(func() { s.Use(nil) }) // which ends PROJ
	p := openBrowser(t)
	p.visit(s, 1190, 800)
	p.awaitText("hints", "left out of the first view: feature slip")
	p.do(chromedp.MouseClickXY(600, 400))
	p.awaitText("answer", "Inside 1 feature")

	p.do(typeIn("colour", "t"))
	p.awaitText("keys", " to 361")
	p.awaitText("keys", "No number (1 feature)")
	p.awaitPictures("colour=trips")
	p.do(chromedp.Reload())
	p.await(`document.querySelectorAll('#keys li').length === 8 && !document.getElementById('planted')`)
	p.awaitPictures("breaks=")

	if _, err := exec.LookPath("cs2cs"); err == nil {
		for _, typed := range []string{"9, 50", "50, 9"} {
			p.do(chromedp.MouseClickXY(600, 400))
			p.await(`document.getElementById('point-hints').textContent === ''`)
			p.locate(typed)
			p.awaitText("point-hints", "Read as longitude 9, latitude 50")
			p.awaitText("answer", "zone 210")
		}
		p.do(click("tab-points"), typeIn("pasted", "9 50\n9.5 50"), chromedp.Click(chromedp.CSS("#paste .primary")))
		p.awaitText("results", "1 in a feature1 in none")
	}
	for system, hint := range map[string]string{"": "look swapped", "EPSG:4326": "look swapped", "EPSG:3857": "look like degrees"} {
		x, y := 37.0, -122.0
		if system == "EPSG:3857" {
			x, y = y, x
		}
		p.visit(serveIndex(t, Config{}, buildIndex(t, plumb.Origin{CRS: system}, squareJSON("1", x, y, 1, "{}"))), 1190, 800)
		p.awaitText("hints", hint)
	}
}
