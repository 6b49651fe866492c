// Package chart tests the Helm chart with the helm on PATH, and no cluster.
package chart

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/yaml"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
	"slack_session_exporter/internal/testkit/simtest"
)

const (
	root  = "../../"
	chart = root + "deploy/helm/slack-session-exporter"
)

type rules struct {
	Groups []struct {
		Name  string
		Rules []struct {
			Record, Alert, Expr, For string
			Labels, Annotations      map[string]string
		}
	}
}

type customResource[Spec any] struct {
	meta.TypeMeta
	Metadata meta.ObjectMeta
	Spec     Spec
}

type endpoint struct {
	Port, Interval, ScrapeTimeout, Scheme string
	HonorLabels                           bool
	Relabelings                           []relabeling
}

type relabeling struct {
	Action, TargetLabel, Replacement, Separator string
	SourceLabels                                []string
}

var instanceIsPodName = relabeling{Action: "replace", SourceLabels: []string{"__meta_kubernetes_namespace", "__meta_kubernetes_pod_name"}, Separator: "/", TargetLabel: "instance"}

// A release is decoded strictly, so a field that Kubernetes lacks is an error.
type release struct {
	set     apps.StatefulSet
	service core.Service
	network networking.NetworkPolicy
	files   map[string]string
	// fileLabels are those of the last ConfigMap.
	fileLabels map[string]string
	rule       customResource[rules]
	monitor    customResource[struct {
		Selector  meta.LabelSelector
		Endpoints []endpoint
	}]
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(root + path)
	must(t, err)
	return text
}

func helm(args ...string) (stdout, stderr string, err error) {
	var out, errOut strings.Builder
	cmd := exec.Command("helm", args...)
	cmd.Env = append(os.Environ(), "KUBECONFIG="+os.DevNull)
	cmd.Stdout, cmd.Stderr = &out, &errOut
	err = cmd.Run()
	return out.String(), errOut.String(), err
}

func render(t *testing.T, values ...string) release {
	t.Helper()
	if out, complaint, err := helm(append([]string{"lint", "--strict", chart}, values...)...); err != nil {
		t.Fatalf("helm lint: %v\n%s%s", err, out, complaint)
	}
	out, complaint, err := helm(append([]string{"template", "slack", chart}, values...)...)
	if err != nil {
		t.Fatalf("helm template: %v\n%s", err, complaint)
	}
	r := release{files: map[string]string{}}
	for document := range strings.SplitSeq(out, "\n---\n") {
		var kind meta.TypeMeta
		must(t, yaml.Unmarshal([]byte(document), &kind))
		// This library would make a string of a number where the type wants one, and Kubernetes does not.
		asJSON, err := yaml.YAMLToJSON([]byte(document))
		must(t, err)
		must(t, json.Unmarshal(asJSON, &struct{ Metadata meta.ObjectMeta }{}))
		if kind.Kind == "StatefulSet" {
			must(t, json.Unmarshal(asJSON, &apps.StatefulSet{}))
		}
		switch text := []byte(document); kind.Kind {
		case "StatefulSet":
			must(t, yaml.UnmarshalStrict(text, &r.set))
		case "Service":
			must(t, yaml.UnmarshalStrict(text, &r.service))
		case "NetworkPolicy":
			must(t, yaml.UnmarshalStrict(text, &r.network))
		case "PrometheusRule":
			must(t, yaml.UnmarshalStrict(text, &r.rule))
		case "ServiceMonitor":
			must(t, yaml.UnmarshalStrict(text, &r.monitor))
		case "ConfigMap":
			var c core.ConfigMap
			must(t, yaml.UnmarshalStrict(text, &c))
			maps.Copy(r.files, c.Data)
			r.fileLabels = c.Labels
			// Client-side apply keeps an object's JSON in an annotation, which can be 256 KiB.
			if applied, err := json.Marshal(c); err != nil || len(applied) > 160<<10 {
				t.Errorf("%s is %d bytes: %v", c.Name, len(applied), err)
			}
		default:
			t.Fatalf("unexpected document:\n%s", document)
		}
	}

	var volumes []string
	for _, v := range r.set.Spec.Template.Spec.Volumes {
		volumes = append(volumes, v.Name)
	}
	for _, claim := range r.set.Spec.VolumeClaimTemplates {
		volumes = append(volumes, claim.Name)
		// Without these, server-side apply shows the claim out of sync for ever.
		equal(t, "v1 PersistentVolumeClaim", claim.APIVersion+" "+claim.Kind)
	}
	for _, mount := range r.container().VolumeMounts {
		if !slices.Contains(volumes, mount.Name) {
			t.Errorf("there is no volume %s", mount.Name)
		}
	}
	equal(t, r.set.Spec.Selector.MatchLabels, r.service.Spec.Selector)
	for name, value := range r.service.Spec.Selector {
		equal(t, value, r.set.Spec.Template.Labels[name])
	}
	return r
}

func (r release) container() core.Container { return r.set.Spec.Template.Spec.Containers[0] }

func equal[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func TestDefaultsAreLockedDown(t *testing.T) {
	r := render(t, "--set=token.secretName=slack")
	pod, c := r.set.Spec.Template.Spec, r.container()
	if !*pod.SecurityContext.RunAsNonRoot || !*c.SecurityContext.ReadOnlyRootFilesystem || *pod.AutomountServiceAccountToken || len(c.Env) > 0 {
		t.Errorf("the pod is %+v", pod)
	}
	equal(t, "slack", pod.Volumes[0].Secret.SecretName)
	equal(t, "/-/healthy /-/ready", c.LivenessProbe.HTTPGet.Path+" "+c.ReadinessProbe.HTTPGet.Path)
	equal(t, "slack_session_exporter:"+strings.TrimSpace(string(read(t, "VERSION"))), c.Image)
	equal(t, "", r.rule.Kind+r.monitor.Kind+r.network.Kind)
}

func TestDemoNeedsNoSecretAndNoClaim(t *testing.T) {
	r := render(t, "--set=demo=true,persistence.enabled=false")
	if !slices.Contains(r.container().Args, "--demo") || len(r.set.Spec.VolumeClaimTemplates) > 0 {
		t.Errorf("got %+v", r.set.Spec)
	}
}

func TestRulesAndDashboardsAreTheProjectsOwn(t *testing.T) {
	r := render(t, "--set=demo=true,prometheusRule.enabled=true,dashboards.enabled=true,serviceMonitor.enabled=true",
		"--set=prometheusRule.runbookURL=https://example.com/alerts,prometheusRule.labels.release=x,serviceMonitor.endpoint.scheme=https")
	var want rules
	source := string(read(t, "alerts/slack_session_exporter.rules.yml"))
	must(t, yaml.Unmarshal([]byte(strings.ReplaceAll(source, "docs/alerts.md", "https://example.com/alerts")), &want))
	equal(t, want, r.rule.Spec)
	equal(t, "x", r.rule.Metadata.Labels["release"])
	equal(t, []endpoint{{Port: "http", Interval: "1m", ScrapeTimeout: "10s", Scheme: "https", HonorLabels: true, Relabelings: []relabeling{instanceIsPodName}}}, r.monitor.Spec.Endpoints)

	paths, _ := filepath.Glob(root + "dashboards/*.json")
	equal(t, len(paths), len(r.files))
	for name, content := range r.files {
		var want, got any
		must(t, json.Unmarshal(read(t, "dashboards/"+name), &want))
		must(t, json.Unmarshal([]byte(content), &got))
		equal(t, want, got)
	}
}

func TestTheExporterAcceptsWhatTheChartGivesIt(t *testing.T) {
	r := render(t, "--set=token.secretName=slack,replicas=2,workspaces=true,webConfigSecretName=web,extraArgs={--cache.ttl=10m}",
		"--set=pages.enabled=true,pages.externalURL=https://example.com/slack",
		"--set-file=policy="+root+"policy.example.yml")
	equal(t, string(read(t, "policy.example.yml")), r.files["policy.yml"])
	if c := r.container(); !slices.Contains(c.Args, "--slack.requests-per-minute=10") || c.LivenessProbe.TCPSocket == nil ||
		!slices.Contains(c.Args, "--web.enable-sessions") || !slices.Contains(c.Args, "--web.external-url=https://example.com/slack") {
		t.Errorf("the container is %+v", c)
	}

	// The mounts are laid out under a directory, and the arguments pointed there.
	dir := t.TempDir()
	contents := map[string][2]string{"token": {"token", slacksim.Token}, "policy": {"policy.yml", r.files["policy.yml"]}, "web": {"web.yml", ""}, "state": {"empty", ""}}
	for _, mount := range r.container().VolumeMounts {
		must(t, os.MkdirAll(dir+mount.MountPath, 0o700))
		must(t, os.WriteFile(filepath.Join(dir, mount.MountPath, contents[mount.Name][0]), []byte(contents[mount.Name][1]), 0o600))
	}
	args := []string{"check"}
	for _, arg := range r.container().Args {
		args = append(args, strings.Replace(arg, "=/", "="+dir+"/", 1))
	}
	url := simtest.Listen(t, slacksim.New(slacksim.NewOrg(1, 30).Data()))
	must(t, child.Build(root, dir+"/exporter"))
	if out, err := child.Exporter(t.Context(), dir+"/exporter", url, "", args...).CombinedOutput(); err != nil {
		t.Errorf("%v: %v\n%s", args, err, out)
	}
}

func TestBadValuesAreRefusedByName(t *testing.T) {
	for values, want := range map[string]string{
		"replicas=1":                              "set token.secretName",
		"demo=true,serviceMonitor.enable=true":    "'enable' not allowed",
		"demo=true,networkPolicy.enabled=true":    "set networkPolicy.from",
		"demo=true,pages.externalURL=example.com": "/pages/externalURL",
		"demo=true,lists.tor=a":                   "set policy too",
		"demo=true,policy.allowed_os={macos,ios}": "/policy",
	} {
		if _, complaint, err := helm("template", chart, "--set="+values); err == nil || !strings.Contains(complaint, want) {
			t.Errorf("%s gave %v, and not %q:\n%s", values, err, want, complaint)
		}
	}
}

func TestEventsGoToStandardOutputOnlyIfAskedFor(t *testing.T) {
	prints := func(values string) bool {
		return slices.Contains(render(t, values).container().Args, "--events.file=-")
	}
	equal(t, []bool{false, true}, []bool{prints("--set=demo=true"), prints("--set=demo=true,events.stdout=true")})
}

func TestTheChartWorksAsADependency(t *testing.T) {
	parent := t.TempDir()
	must(t, os.CopyFS(filepath.Join(parent, "charts", "slack-session-exporter"), os.DirFS(chart)))
	must(t, os.WriteFile(filepath.Join(parent, "Chart.yaml"), []byte(`{apiVersion: v2, name: parent, version: 1.0.0,
  dependencies: [{name: slack-session-exporter, version: "*", condition: slack-session-exporter.enabled}]}`), 0o600))
	for _, enabled := range []bool{true, false} {
		out, complaint, err := helm("template", parent, fmt.Sprint("--set=global.team=it,slack-session-exporter.demo=true,slack-session-exporter.enabled=", enabled))
		if err != nil || strings.Contains(out, "kind: StatefulSet") != enabled {
			t.Errorf("enabled %t: %v %s", enabled, err, complaint)
		}
	}

	must(t, os.RemoveAll(filepath.Join(parent, "charts", "slack-session-exporter", "files")))
	_, complaint, _ := helm("template", parent, "--set=slack-session-exporter.demo=true,slack-session-exporter.dashboards.enabled=true")
	equal(t, true, strings.Contains(complaint, "has lost its files/"))
}

func TestPodsTakeLabelsAndAPriorityClassAndKeepTheirSelector(t *testing.T) {
	plain := render(t, "--set=demo=true,podLabels=null")
	r := render(t, "--set=demo=true,priorityClassName=monitoring", "--set-json",
		`podLabels={"team": "it", "sidecar.istio.io/inject": false, "cost-centre": 40000000, "app.kubernetes.io/name": "other"}`)
	want := map[string]string{"team": "it", "sidecar.istio.io/inject": "false", "cost-centre": "40000000"}
	maps.Copy(want, plain.set.Spec.Template.Labels)
	equal(t, want, r.set.Spec.Template.Labels)
	// Kubernetes refuses an upgrade that changes a selector.
	equal(t, plain.set.Spec.Selector, r.set.Spec.Selector)
	equal(t, []string{"", "monitoring"}, []string{plain.set.Spec.Template.Spec.PriorityClassName, r.set.Spec.Template.Spec.PriorityClassName})
}

func TestEachMapOfLabelsOrAnnotationsTakesBooleansAndNumbers(t *testing.T) {
	values := []string{"--set=demo=true,dashboards.enabled=true,serviceMonitor.enabled=true,prometheusRule.enabled=true"}
	for _, name := range []string{"podLabels", "podAnnotations", "nodeSelector", "dashboards.labels", "serviceMonitor.labels", "prometheusRule.labels"} {
		values = append(values, "--set="+name+`.prometheus\.io/scrape=true,`+name+".number=1,"+name+".gone=null", "--set-json="+name+`.text="a\n\"b\""`)
	}
	r := render(t, values...)
	pod := r.set.Spec.Template
	for _, got := range []map[string]string{pod.Labels, pod.Annotations, pod.Spec.NodeSelector, r.fileLabels, r.monitor.Metadata.Labels, r.rule.Metadata.Labels} {
		equal(t, []string{"true", "1", "a\n\"b\"", ""}, []string{got["prometheus.io/scrape"], got["number"], got["text"], got["gone"]})
	}
}

func TestOwnRelabelingsComeAfterThatOfTheInstance(t *testing.T) {
	r := render(t, "--set=demo=true,serviceMonitor.enabled=true", "--set-json", `serviceMonitor.endpoint.relabelings=[{"targetLabel": "org", "replacement": "one"}]`)
	equal(t, []relabeling{instanceIsPodName, {TargetLabel: "org", Replacement: "one"}}, r.monitor.Spec.Endpoints[0].Relabelings)
}

func TestOpenShiftChoosesTheUser(t *testing.T) {
	r := render(t, "--set=demo=true,podSecurityContext.runAsUser=null,podSecurityContext.runAsGroup=null,podSecurityContext.fsGroup=null")
	if c := r.set.Spec.Template.Spec.SecurityContext; c.RunAsUser != nil || c.RunAsGroup != nil || c.FSGroup != nil || !*c.RunAsNonRoot {
		t.Errorf("got %+v", c)
	}
}

func TestExtraVolumesAndTheNetworkPolicy(t *testing.T) {
	values := []string{
		"--set=demo=true,networkPolicy.enabled=true,networkPolicy.from[0].podSelector.matchLabels.app=prometheus",
		"--set=extraVolumes[0].name=ca,extraVolumes[0].configMap.name=ca,extraVolumeMounts[0].name=ca,extraVolumeMounts[0].mountPath=/ca",
	}
	r := render(t, values...)
	equal(t, "/ca", r.container().VolumeMounts[1].MountPath)
	equal(t, r.set.Spec.Template.Labels, r.network.Spec.PodSelector.MatchLabels)
	equal(t, "prometheus", r.network.Spec.Ingress[0].From[0].PodSelector.MatchLabels["app"])
	equal(t, r.container().Ports[0].Name, r.network.Spec.Ingress[0].Ports[0].Port.String())
	equal(t, []networking.PolicyType{"Ingress"}, r.network.Spec.PolicyTypes)

	r = render(t, append(values, "--set=networkPolicy.egress[0].ports[0].port=443")...)
	equal(t, []networking.PolicyType{"Ingress", "Egress"}, r.network.Spec.PolicyTypes)
	equal(t, "443", r.network.Spec.Egress[0].Ports[0].Port.String())
}

func TestListsLieBesideThePolicyAndContainersCanFetchADatabase(t *testing.T) {
	const fetch = `[{"name": "%s", "image": "updater", "volumeMounts": [{"name": "geo", "mountPath": "/geo"}]}]`
	r := render(t, "--set=demo=true", "--set-json", `policy="disallowed_networks: [tor.txt]"`, "--set-json", `lists={"tor.txt": "192.0.2.1\n"}`,
		"--set-json=initContainers="+fmt.Sprintf(fetch, "first"), "--set-json=extraContainers="+fmt.Sprintf(fetch, "daily"),
		"--set-json", `extraVolumes=[{"name": "geo", "emptyDir": {}}]`)
	equal(t, map[string]string{"policy.yml": "disallowed_networks: [tor.txt]", "tor.txt": "192.0.2.1\n"}, r.files)
	pod := r.set.Spec.Template.Spec
	equal(t, "first exporter daily", pod.InitContainers[0].Name+" "+pod.Containers[0].Name+" "+pod.Containers[1].Name)
}

func TestANewPolicyRestartsNoPod(t *testing.T) {
	equal(t, render(t, "--set=demo=true,policy=a").set, render(t, "--set=demo=true,policy=b").set)
}

func TestTheDocumentedInstallIsSelectedByKubePrometheusStack(t *testing.T) {
	var documented []string
	command := regexp.MustCompile(`(?s)helm install .*?[^\\]\n`).Find(read(t, "docs/install.md"))
	for _, match := range regexp.MustCompile(`--set (\S+)`).FindAllSubmatch(command, -1) {
		documented = append(documented, "--set="+string(match[1]))
	}
	r := render(t, documented...)
	if release := r.monitor.Metadata.Labels["release"]; release == "" || r.rule.Metadata.Labels["release"] != release {
		t.Errorf("%s gives the labels %v and %v", command, r.monitor.Metadata.Labels, r.rule.Metadata.Labels)
	}

	for warnings, values := range [][]string{
		documented,
		{"--set=demo=true,serviceMonitor.enabled=true"},
		{"--set=demo=true,prometheusRule.enabled=true,pages.enabled=true"},
	} {
		out, complaint, err := helm(append([]string{"install", "--dry-run=client", "slack", chart}, values...)...)
		if _, notes, _ := strings.Cut(out, "\nNOTES:"); err != nil || strings.Count(notes, "WARNING") != warnings {
			t.Errorf("%v: want %d warnings, got %v %s%s", values, warnings, err, notes, complaint)
		}
	}
}
