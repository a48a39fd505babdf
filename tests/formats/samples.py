"""One graph in every format: a triangle with a pendant vertex, and an isolated one where the format can declare it."""

GRAPHML = """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<graph edgedefault="undirected">
<node id="1"/><node id="2"/><node id="3"/><node id="4"/><node id="5"/>
<edge source="1" target="2"/><edge source="1" target="3"/>
<edge source="2" target="3"/><edge source="3" target="4"><data key="w">2</data></edge>
</graph>
</graphml>
"""
GEXF = """<gexf xmlns="http://gexf.net/1.3" version="1.3">
<graph defaultedgetype="undirected">
<nodes count="5"><node id="1"/><node id="2"/><node id="3"/><node id="4"/><node id="5"/></nodes>
<edges count="4"><edge source="1" target="2"/><edge source="1" target="3"/>
<edge source="2" target="3"/><edge source="3" target="4"/></edges>
</graph>
</gexf>
"""
GML = """Creator "a test"
graph [
  node [ id 1 ] node [ id 2 ] node [ id 3 graphics [ x 1.5 ] ] node [ id 4 ] node [ id 5 ]
  edge [ source 1 target 2 ] edge [ source 1 target 3 ]
  edge [ source 2 target 3 ] edge [ source 3 target 4 ]
]
"""
JSON = """{"directed": false,
 "nodes": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}, {"id": 5}],
 "links": [{"source": 1, "target": 2}, {"source": 1, "target": 3},
           {"source": 2, "target": 3}, {"source": 3, "target": 4}]}
"""
SBML = """<sbml xmlns:q="http://www.sbml.org/sbml/level3/version1/qual/version1"><model>
<q:listOfQualitativeSpecies><q:qualitativeSpecies q:id="a"/><q:qualitativeSpecies q:id="b"/>
<q:qualitativeSpecies q:id="c"/><q:qualitativeSpecies q:id="d"/><q:qualitativeSpecies q:id="e"/>
</q:listOfQualitativeSpecies><q:listOfTransitions>
<q:transition><q:listOfInputs><q:input q:qualitativeSpecies="a"/></q:listOfInputs><q:listOfOutputs>
<q:output q:qualitativeSpecies="b"/><q:output q:qualitativeSpecies="c"/></q:listOfOutputs></q:transition>
<q:transition><q:listOfInputs><q:input q:qualitativeSpecies="b"/></q:listOfInputs>
<q:listOfOutputs><q:output q:qualitativeSpecies="c"/></q:listOfOutputs></q:transition>
<q:transition><q:listOfOutputs><q:output q:qualitativeSpecies="d"/></q:listOfOutputs>
<q:listOfFunctionTerms><q:functionTerm><math><ci>c</ci></math></q:functionTerm></q:listOfFunctionTerms></q:transition>
</q:listOfTransitions></model></sbml>
"""
SAMPLES = {
    "edgelist": "# a comment\n1 2\n1 3\n2 3\n3 4\n",
    "csv": "Source,Target,Weight\n1,2,0.5\n1,3,1\n2,3,1\n3,4,2\n",
    "tsv": "from\tto\n1\t2\n1\t3\n2\t3\n3\t4\n",
    "snap": "# Undirected graph: a test\n# Nodes: 5 Edges: 4\n# FromNodeId\tToNodeId\n1\t2\n1\t3\n2\t3\n3\t4\n",
    "konect": "% sym positive\n% 4 5 5\n1 2 1 1000\n1 3 1 1001\n2 3 2 1002\n3 4 1 1003\n",
    "counted": "5 5 4\n1 2\n1 3\n2 3\n3 4\n",
    "dimacs": "c a comment\np edge 5 4\nn 1 7\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n",
    "gr": "c a comment\np tw 5 4\n1 2\n1 3\n2 3\n3 4\n",
    "metis": "% a comment\n5 4\n2 3\n1 3\n1 2 4\n3\n\n",
    "mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n5 5 4\n2 1\n3 1\n3 2\n4 3\n",
    "gml": GML,
    "graphml": GRAPHML,
    "gexf": GEXF,
    "pajek": '*Vertices 5\n1 "1"\n2 "2"\n3 "3"\n4 "4"\n5 "5"\n*Edges\n1 2\n1 3\n2 3\n3 4 2.5\n',
    "json": JSON,
    "graph6": "Dx?\n",
    "sparse6": ":Da@j\n",
    "digraph6": "&DWOO??\n",
    "sif": "1 pp 2 3\n2 pd 3\n3 pp 4\n5\n",
    "bnet": "targets, factors\nv1, 1\nv2, !v1\nv3, (v1 | v2) & !v1\nv4, v3 # a comment\nv5, 0\n",
    "booleannet": "v1 = v2 = v3 = v4 = v5 = True\n1: v2* = not v1\nv3 *= (v1 or v2) and Random\nv4* = v3\n",
    "aeon": "#position:v1:0,0\nv1 -| v2\nv1 ->? v3\nv2 -? v3\nv3 -> v4\n$v3: f(v1, v2) => v1\n$v5: true\n",
    "sbml": SBML,
    "dot": 'graph "g" {\nnode [shape=box]; 1 -- {2 3}\n2:n -- "3" -- 4 [weight=2] /* more */\nsubgraph s { 5 }\n}\n',
    "matrix": ",a,b,c,d,e\na,0,1,1,0,0\nb,0,0,2.5,0,0\nc,0,0,0,1,0\nd,0,0,0,0,0\ne,0,0,0,0,0\n",
    "adjlist": "#write.py\n# GMT Sun Jan  4 10:00:00 2026\n# \n1 2 3\n2 3\n3 4\n4\n5\n",
    "preflib": "# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 5\n2: 1,2,3\n1: 3,4\n1: {4,5}\n",
    "ballots": "2: a > b > c\nc > d\nd = e\n",
    "wmd": "# DATA TYPE: wmd\n# NUMBER ALTERNATIVES: 5\n# NUMBER EDGES: 4\n1,2,1.0\n1,3,2\n2,3,1\n3,4,1\n",
    "arrows": "1 -> 2\n1 -> 3 <- 2\n3->4\n5\n",
}
POINT_SAMPLES = [
    "name,x,y\na,1.5,2\nb,-3,4e1\n",
    "1,5;2\n-3;40\n",
    "1.5 2\n-3 40\n",
    "NAME : two\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 1.5 2\n2 -3 4.0e+01\nEOF\n",
]


def arcs(graph):
    """The edges as `u>v`, in order, between bars."""
    return "|".join(f"{graph.labels[u]}>{graph.labels[v]}" for u, v in graph.edges)


def noted(graph, words):
    return any(words in note for note in graph.notes)
