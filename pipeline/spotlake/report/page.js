const charts = JSON.parse(document.getElementById("charts").textContent);
const options = { responsive: true, displayModeBar: false };
const font = { family: "system-ui, sans-serif", size: 12 };
// Plotly reads a few HTML tags in labels; a zone's name is only ever text.
const asText = (name) => name.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

function drawPrices({ days, zones }) {
  const leading = ["PUN", "NORD", "SICI", "CZ", "SK", "HU", "RO"];
  const isCrowded = zones.length > 7 && zones.some(([zone]) => leading.includes(zone));
  const traces = zones.map(([zone, means]) => ({
    name: asText(zone),
    x: days,
    y: means,
    mode: "lines+markers",
    line: { width: 1.4 },
    // A lone day has no line to stand on.
    marker: { size: means.map((_, at) => (means[at - 1] == null && means[at + 1] == null ? 6 : 0)) },
    visible: !isCrowded || leading.includes(zone) ? true : "legendonly",
  }));
  const layout = {
    font,
    margin: { l: 40, r: 8, t: 8, b: 30 },
    hovermode: "x unified",
    showlegend: true,
    legend: { orientation: "h", y: -0.12 },
    xaxis: { type: "date" },
  };
  Plotly.newPlot("price-chart", traces, layout, options);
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

if (charts.lines.zones.length) drawPrices(charts.lines);
if (charts.maps.length) {
  const choice = document.getElementById("heat-zone");
  choice.addEventListener("change", () => drawHeatMap(charts.maps[choice.selectedIndex]));
  drawHeatMap(charts.maps[choice.selectedIndex]);
}
