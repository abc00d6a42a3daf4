const charts = JSON.parse(document.getElementById("charts").textContent);
const options = { responsive: true, displayModeBar: false };
const font = { family: "system-ui, sans-serif", size: 12 };
// Plotly reads a few HTML tags in labels; a zone's name is only ever text.
const asText = (name) => name.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

const palette = ["#1c2430", "#1d5fa8", "#d9730d", "#2f9e6b", "#8e5bc2", "#c23b55", "#17a2b8", "#9a7b1f", "#e07bb5", "#7a8794"];
const lineLayout = () => ({
  font,
  margin: { l: 40, r: 8, t: 8, b: 30 },
  hovermode: "x unified",
  showlegend: true,
  legend: { orientation: "h", y: -0.12 },
  yaxis: { automargin: true, hoverformat: ".2f" },
});

// A zone has one colour in both charts. Of many zones, the leading ones are drawn and the others wait in the legend.
function zoneStyle(zone, zones) {
  const leading = ["PUN", "NORD", "SICI", "CZ", "SK", "HU", "RO"];
  const isCrowded = zones.length > 7 && zones.some(([each]) => leading.includes(each));
  const all = charts.lines.zones.map(([each]) => each);
  const order = [...leading.filter((each) => all.includes(each)), ...all.filter((each) => !leading.includes(each))];
  return {
    name: asText(zone),
    line: { width: 1.5, color: palette[order.indexOf(zone) % palette.length] },
    visible: !isCrowded || leading.includes(zone) ? true : "legendonly",
  };
}

function drawDay({ labels, zones }) {
  const traces = zones.map(([zone, prices]) => {
    const style = zoneStyle(zone, zones);
    // A price holds until its period ends, so the last one is drawn to midnight.
    return { ...style, mode: "lines", line: { ...style.line, shape: "hv" }, x: [...labels, "24:00"], y: [...prices, prices.at(-1)] };
  });
  const tickvals = [...labels, "24:00"].filter((label) => /^(00|04|08|12|16|20|24):00$/.test(label));
  const xaxis = { type: "category", categoryarray: [...labels, "24:00"], tickvals, tickangle: 0, showgrid: true };
  Plotly.newPlot("day-chart", traces, { ...lineLayout(), margin: { l: 40, r: 20, t: 8, b: 30 }, xaxis }, options);
}

function drawPrices({ days, zones }) {
  const traces = zones.map(([zone, means, missing]) => ({
    ...zoneStyle(zone, zones),
    x: days,
    y: means,
    text: missing.map((hours) => (hours ? ` (${hours} h missing)` : "")),
    hovertemplate: "%{y}%{text}",
    mode: "lines+markers",
    marker: {
      symbol: missing.map((hours) => (hours ? "circle-open" : "circle")),
      // A lone mean has no line to stand on.
      size: means.map((_, at) => (missing[at] || (means[at - 1] == null && means[at + 1] == null) ? 7 : 0)),
      line: { width: 1.5 },
      opacity: 1,
    },
  }));
  Plotly.newPlot("price-chart", traces, { ...lineLayout(), xaxis: { type: "date" } }, options);
}

function drawHeatMap({ days, hours, prices }) {
  const sorted = prices.flat().filter((price) => price !== null).sort((a, b) => a - b);
  const trace = {
    type: "heatmap",
    x: days,
    y: hours,
    z: prices,
    // One spike should not wash out a year.
    zmin: sorted[Math.floor(sorted.length * 0.005)],
    zmax: sorted[Math.floor(sorted.length * 0.995)],
    colorscale: "Viridis",
    colorbar: { thickness: 10, outlinewidth: 0 },
    hoverongaps: false,
    hovertemplate: "%{x|%Y-%m-%d}, hour %{y}: %{z} EUR/MWh<extra></extra>",
  };
  const layout = {
    font,
    margin: { l: 58, r: 8, t: 8, b: 36 },
    xaxis: { type: "date", showgrid: false, automargin: true },
    yaxis: { type: "category", autorange: "reversed", showgrid: false, dtick: 1, tickfont: { size: 10 } },
  };
  Plotly.react("heat-map", [trace], layout, options);
}

if (charts.day) drawDay(charts.day);
if (charts.lines.zones.length) drawPrices(charts.lines);
if (charts.maps.length) {
  const choice = document.getElementById("heat-zone");
  choice.addEventListener("change", () => drawHeatMap(charts.maps[choice.selectedIndex]));
  drawHeatMap(charts.maps[choice.selectedIndex]);
}
