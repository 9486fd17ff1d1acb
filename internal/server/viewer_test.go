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
		chromedp.WithPollingInterval(20*time.Millisecond), chromedp.WithPollingTimeout(time.Minute))); err != nil {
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
	second := chromedp.CSS("#deletable .feature:nth-child(2) button")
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
