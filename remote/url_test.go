package remote

import "testing"

func TestRedact(t *testing.T) {
	for url, want := range map[string]string{
		"https://host/a@b.plumb?X-Amz-Signature=1": "https://host/a@b.plumb",
		"http://me:p@ss@host:80/a#key":             "http://host:80/a",
		"http://me:%zz@host?key=a/b":               "http://host",
		"folder/what?.plumb":                       "folder/what?.plumb",
	} {
		if got := Redact(url); got != want {
			t.Errorf("Redact(%q) = %q, not %q", url, got, want)
		}
	}
}
