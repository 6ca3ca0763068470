// Times LEMON's Suurballe for disjoint_flow.py.
// In: nodes, edges and pairs (counts), then "a b length" for each edge and "s t" for each pair.
// Out: the least seconds of five runs over all pairs, then each pair's total length, or -1.
#include <lemon/smart_graph.h>
#include <lemon/static_graph.h>
#include <lemon/suurballe.h>

#include <algorithm>
#include <chrono>
#include <iostream>
#include <vector>

int main() {
  using namespace lemon;
  int nodes, edges, count;
  std::cin >> nodes >> edges >> count;
  SmartDigraph input;
  SmartDigraph::ArcMap<long> inputLength(input);
  for (int i = 0; i < nodes; ++i) input.addNode();
  for (int i = 0; i < edges; ++i) {
    int a, b;
    long length;
    std::cin >> a >> b >> length;
    inputLength[input.addArc(input.nodeFromId(a), input.nodeFromId(b))] = length;
    inputLength[input.addArc(input.nodeFromId(b), input.nodeFromId(a))] = length;
  }
  // StaticDigraph is LEMON's fastest graph.
  StaticDigraph graph;
  SmartDigraph::NodeMap<StaticDigraph::Node> node(input);
  SmartDigraph::ArcMap<StaticDigraph::Arc> arc(input);
  graph.build(input, node, arc);
  StaticDigraph::ArcMap<long> length(graph);
  for (SmartDigraph::ArcIt a(input); a != INVALID; ++a) length[arc[a]] = inputLength[a];
  std::vector<std::pair<int, int>> pairs(count);
  for (auto& pair : pairs) std::cin >> pair.first >> pair.second;

  Suurballe<StaticDigraph, StaticDigraph::ArcMap<long>> suurballe(graph, length);
  std::vector<long> totals(count);
  double least = 1e9;
  for (int run = 0; run < 5; ++run) {
    std::chrono::duration<double> spent{};
    for (int i = 0; i < count; ++i) {
      auto start = std::chrono::steady_clock::now();
      int found = suurballe.run(node[input.nodeFromId(pairs[i].first)], node[input.nodeFromId(pairs[i].second)], 2);
      spent += std::chrono::steady_clock::now() - start;
      totals[i] = found == 2 ? suurballe.totalLength() : -1;
    }
    least = std::min(least, spent.count());
  }
  std::cout << least << "\n";
  for (long total : totals) std::cout << total << "\n";
}
