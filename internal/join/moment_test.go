package join

import (
	"testing"
	"time"
)

func TestTimesAsPeopleWriteThem(t *testing.T) {
	const noon = "2026-03-02T12:00:00Z"
	for text, want := range map[string]string{
		noon: noon, "2026-03-02 12:00:00": noon, "2026-03-02t12:00z": noon, "2026-03-02T13:00:00+01:00": noon,
		"2026-03-02 07:00:00-05": noon, "2026-03-02 17:30:00 +0530": noon, "2026-03-02 12:00:00 UTC": noon,
		"20260302T120000Z": noon, "1772452800": noon, "1.7724528e9": noon,
		"2026-03-02": "2026-03-02T00:00:00Z", "2026-03-02T12:00:00,25": "2026-03-02T12:00:00.25Z",
		"1772452800.1": "2026-03-02T12:00:00.1Z", "-1.5": "1969-12-31T23:59:58.5Z", "0,5": "1970-01-01T00:00:00.5Z",
		"": "", "noon": "", "02/03/2026 12:00": "", "2026-02-30": "", "12:00:00": "", "NaN": "", "1e300": "", "2026-03-02 12:00:00 EST": "",
	} {
		got := ""
		if moment, ok := parseMoment(text); ok {
			got = moment.UTC().Format(time.RFC3339Nano)
		}
		if got != want {
			t.Errorf("%q is read as %q, not %q", text, got, want)
		}
	}
}
