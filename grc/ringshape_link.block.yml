# Written by scripts/generate.
id: variable_ringshape_link
label: Link
category: '[Ring Shaping]'
flags: [show_id, python]
parameters:
- id: source
  label: From
  dtype: enum
  default: preset
  options: [preset, file, settings]
  option_labels: [Preset, Link file, Every setting]
  hide: part
- id: preset
  label: Preset
  dtype: string
  default: rings-qpsk-23
  options: [qpsk-r12, qpsk-r58, qpsk-r34, qam16-r38, qam16-r58, rings-qpsk-15, rings-qpsk-23, rings-qam16-23,
    coded-1.25, coded-1.5, coded-2.5, coded-4.5, plain-1.25, plain-1.5, plain-2.5, plain-4.5, coded-1.25-mild,
    coded-1.5-mild, coded-2.5-mild, coded-4.5-fading, plain-1.25-mild, plain-1.5-mild, plain-2.5-mild,
    plain-4.5-fading, warped-2.5, warped-4.5, ccdm-2.5, ccdm-4.5, coded-6.5, plain-6.5, fast-1.5,
    fast-4.5, otfs-1.5]
  hide: ${ 'none' if source == 'preset' else 'all' }
- {id: path, label: File, dtype: file_open, default: '', hide: '${ ''none'' if source == ''file''
    else ''all'' }'}
- {id: overrides, label: Overrides, dtype: raw, default: dict(), hide: '${ ''all'' if source == ''settings''
    else ''none'' if overrides else ''part'' }'}
- {id: resource_blocks, label: Resource Blocks, category: Grid, dtype: int, default: '6', hide: '${
    ''none'' if source == ''settings'' else ''all'' }'}
- id: subcarrier_spacing
  label: Subcarrier Spacing (Hz)
  category: Grid
  dtype: real
  default: 30e3
  options: [15e3, 30e3, 60e3, 120e3]
  hide: ${ 'part' if source == 'settings' else 'all' }
- id: pilots
  label: Pilots
  category: Grid
  dtype: enum
  default: kronecker
  options: [kronecker, type2, comb, half-comb]
  hide: ${ 'part' if source == 'settings' else 'all' }
- {id: additional_positions, label: Additional Pilot Symbols, category: Grid, dtype: int, default: '1',
  hide: '${ ''part'' if source == ''settings'' else ''all'' }'}
- {id: cdm_groups, label: CDM Groups, category: Grid, dtype: int, default: '1', hide: '${ ''part''
    if source == ''settings'' else ''all'' }'}
- {id: pilot_boost_db, label: Pilot Boost (dB), category: Grid, dtype: real, default: '0.0', hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- {id: n_id, label: Scrambling ID, category: Grid, dtype: int, default: '0', hide: '${ ''part'' if
    source == ''settings'' else ''all'' }'}
- id: qam
  label: QAM Order
  category: Shaping
  dtype: int
  default: '4'
  options: ['4', '16', '64', '256', '1024']
  hide: ${ 'none' if source == 'settings' else 'all' }
- id: rings
  label: Rings
  category: Shaping
  dtype: enum
  default: none
  options: [none, ccdm, coded, custom, pinwheel, rectangle]
  hide: ${ 'none' if source == 'settings' else 'all' }
- {id: inner_points, label: Inner Points (custom), category: Shaping, dtype: raw, default: '[]', hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- {id: outer_points, label: Outer Points (custom), category: Shaping, dtype: raw, default: '[]', hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- {id: word_length, label: Word Length z, category: Shaping, dtype: int, default: '23', hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- {id: word_weight, label: Word Weight l, category: Shaping, dtype: int, default: '3', hide: '${ ''part''
    if source == ''settings'' else ''all'' }'}
- {id: shaped_share, label: Shaped Share (coded), category: Shaping, dtype: real, default: '1.0',
  hide: '${ ''part'' if source == ''settings'' else ''all'' }'}
- id: power
  label: Power
  category: Shaping
  dtype: enum
  default: equal
  options: [equal, inner]
  hide: ${ 'part' if source == 'settings' else 'all' }
- {id: payload_bits, label: Payload Bits, category: Code, dtype: raw, default: None, hide: '${ ''part''
    if source == ''settings'' else ''all'' }'}
- {id: payload_rate, label: Or Payload Rate, category: Code, dtype: raw, default: None, hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- {id: code_rate, label: Or Code Rate, category: Code, dtype: raw, default: None, hide: '${ ''part''
    if source == ''settings'' else ''all'' }'}
- id: crc
  label: CRC
  category: Code
  dtype: enum
  default: none
  options: [none, crc16, crc24a]
  hide: ${ 'part' if source == 'settings' else 'all' }
- id: base_graph
  label: Base Graph (0 for automatic)
  category: Code
  dtype: int
  default: '0'
  options: ['0', '1', '2']
  hide: ${ 'part' if source == 'settings' else 'all' }
- id: scramble
  label: Scramble
  category: Code
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  hide: ${ 'part' if source == 'settings' else 'all' }
- id: receiver
  label: Receiver
  category: Receiver
  dtype: enum
  default: paper
  options: [paper, aided, iterative]
  hide: ${ 'none' if source == 'settings' else 'all' }
- id: demapper
  label: Demapper
  category: Receiver
  dtype: enum
  default: exact
  options: [exact, max-log]
  hide: ${ 'part' if source == 'settings' else 'all' }
- {id: iterations, label: LDPC Iterations, category: Receiver, dtype: int, default: '20', hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- {id: retries, label: Retries (iterative), category: Receiver, dtype: int, default: '20', hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- {id: profile, label: Assumed Profile, category: Receiver, dtype: raw, default: None, hide: '${ ''part''
    if source == ''settings'' else ''all'' }'}
- {id: doppler_hz, label: Assumed Doppler (Hz), category: Receiver, dtype: raw, default: None, hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- id: waveform
  label: Waveform
  category: Grid
  dtype: enum
  default: ofdm
  options: [ofdm, dft-s-ofdm, otfs]
  hide: ${ 'part' if source == 'settings' else 'all' }
- id: extended_prefix
  label: Extended Cyclic Prefix
  category: Grid
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  hide: ${ 'part' if source == 'settings' else 'all' }
- {id: points, label: Points, category: Shaping, dtype: raw, default: '[]', hide: '${ ''part'' if
    source == ''settings'' else ''all'' }'}
- {id: matcher_rate, label: Matcher Rate (ccdm), category: Shaping, dtype: raw, default: None, hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- id: trellis_feedback
  label: Trellis Feedback (iterative)
  category: Receiver
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  hide: ${ 'part' if source == 'settings' else 'all' }
- {id: antennas, label: Receive Antennas, category: Receiver, dtype: int, default: '1', hide: '${
    ''part'' if source == ''settings'' else ''all'' }'}
- {id: transmissions, label: Transmissions (sweeps), category: Receiver, dtype: int, default: '1',
  hide: '${ ''part'' if source == ''settings'' else ''all'' }'}
- id: incremental_redundancy
  label: Incremental Redundancy
  category: Receiver
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  hide: ${ 'part' if source == 'settings' else 'all' }
- id: shown_grid
  label: ${ chr(10).join(map('{} = {!r}'.format, ['resource_blocks', 'subcarrier_spacing', 'pilots',
    'additional_positions', 'cdm_groups', 'pilot_boost_db', 'n_id', 'waveform', 'extended_prefix'],
    map((ringshape.Link.preset(preset, **overrides) if source == 'preset' else ringshape.load_link(path,
    **overrides) if source == 'file' else ringshape.Link()).settings.get, ['resource_blocks', 'subcarrier_spacing',
    'pilots', 'additional_positions', 'cdm_groups', 'pilot_boost_db', 'n_id', 'waveform', 'extended_prefix'])))
    }
  category: Grid
  dtype: enum
  options: [overrides]
  option_labels: ['To change these, use Overrides']
  hide: ${ 'all' if source == 'settings' else 'part' }
- id: shown_shaping
  label: ${ chr(10).join(map('{} = {!r}'.format, ['qam', 'rings', 'inner_points', 'outer_points',
    'word_length', 'word_weight', 'shaped_share', 'power', 'points', 'matcher_rate'], map((ringshape.Link.preset(preset,
    **overrides) if source == 'preset' else ringshape.load_link(path, **overrides) if source == 'file'
    else ringshape.Link()).settings.get, ['qam', 'rings', 'inner_points', 'outer_points', 'word_length',
    'word_weight', 'shaped_share', 'power', 'points', 'matcher_rate']))) }
  category: Shaping
  dtype: enum
  options: [overrides]
  option_labels: ['To change these, use Overrides']
  hide: ${ 'all' if source == 'settings' else 'part' }
- id: shown_code
  label: ${ chr(10).join(map('{} = {!r}'.format, ['payload_bits', 'payload_rate', 'code_rate', 'crc',
    'base_graph', 'scramble'], map((ringshape.Link.preset(preset, **overrides) if source == 'preset'
    else ringshape.load_link(path, **overrides) if source == 'file' else ringshape.Link()).settings.get,
    ['payload_bits', 'payload_rate', 'code_rate', 'crc', 'base_graph', 'scramble']))) }
  category: Code
  dtype: enum
  options: [overrides]
  option_labels: ['To change these, use Overrides']
  hide: ${ 'all' if source == 'settings' else 'part' }
- id: shown_receiver
  label: ${ chr(10).join(map('{} = {!r}'.format, ['receiver', 'demapper', 'iterations', 'retries',
    'profile', 'doppler_hz', 'trellis_feedback', 'antennas', 'transmissions', 'incremental_redundancy'],
    map((ringshape.Link.preset(preset, **overrides) if source == 'preset' else ringshape.load_link(path,
    **overrides) if source == 'file' else ringshape.Link()).settings.get, ['receiver', 'demapper',
    'iterations', 'retries', 'profile', 'doppler_hz', 'trellis_feedback', 'antennas', 'transmissions',
    'incremental_redundancy']))) }
  category: Receiver
  dtype: enum
  options: [overrides]
  option_labels: ['To change these, use Overrides']
  hide: ${ 'all' if source == 'settings' else 'part' }
value: ${ ringshape.Link.preset(preset, **overrides) if source == 'preset' else ringshape.load_link(path,
  **overrides) if source == 'file' else ringshape.Link(resource_blocks=resource_blocks, subcarrier_spacing=subcarrier_spacing,
  pilots=pilots, additional_positions=additional_positions, cdm_groups=cdm_groups, pilot_boost_db=pilot_boost_db,
  n_id=n_id, qam=qam, rings=rings, inner_points=inner_points, outer_points=outer_points, word_length=word_length,
  word_weight=word_weight, shaped_share=shaped_share, power=power, payload_bits=payload_bits, payload_rate=payload_rate,
  code_rate=code_rate, crc=crc, base_graph=base_graph, scramble=scramble, receiver=receiver, demapper=demapper,
  iterations=iterations, retries=retries, profile=profile, doppler_hz=doppler_hz, waveform=waveform,
  extended_prefix=extended_prefix, points=points, matcher_rate=matcher_rate, trellis_feedback=trellis_feedback,
  antennas=antennas, transmissions=transmissions, incremental_redundancy=incremental_redundancy) }
templates:
  imports: from gnuradio import ringshape
  var_make: "% if source == 'preset':\nself.${id} = ${id} = ringshape.Link.preset(${preset}, **${overrides})\n\
    % elif source == 'file':\nself.${id} = ${id} = ringshape.load_link(${path}, **${overrides})\n\
    % else:\nself.${id} = ${id} = ringshape.Link(\n    resource_blocks=${resource_blocks},\n    subcarrier_spacing=${subcarrier_spacing},\n\
    \    pilots='${pilots}',\n    additional_positions=${additional_positions},\n    cdm_groups=${cdm_groups},\n\
    \    pilot_boost_db=${pilot_boost_db},\n    n_id=${n_id},\n    qam=${qam},\n    rings='${rings}',\n\
    \    inner_points=${inner_points},\n    outer_points=${outer_points},\n    word_length=${word_length},\n\
    \    word_weight=${word_weight},\n    shaped_share=${shaped_share},\n    power='${power}',\n \
    \   payload_bits=${payload_bits},\n    payload_rate=${payload_rate},\n    code_rate=${code_rate},\n\
    \    crc='${crc}',\n    base_graph=${base_graph},\n    scramble=${scramble},\n    receiver='${receiver}',\n\
    \    demapper='${demapper}',\n    iterations=${iterations},\n    retries=${retries},\n    profile=${profile},\n\
    \    doppler_hz=${doppler_hz},\n    waveform='${waveform}',\n    extended_prefix=${extended_prefix},\n\
    \    points=${points},\n    matcher_rate=${matcher_rate},\n    trellis_feedback=${trellis_feedback},\n\
    \    antennas=${antennas},\n    transmissions=${transmissions},\n    incremental_redundancy=${incremental_redundancy})\n\
    % endif"
  callbacks: ["<%def name=\"call()\">\n% if source == 'preset':\nringshape.Link.preset(${preset},\
      \ **${overrides})\n% elif source == 'file':\nringshape.load_link(${path}, **${overrides})\n\
      % else:\nringshape.Link(\n    resource_blocks=${resource_blocks},\n    subcarrier_spacing=${subcarrier_spacing},\n\
      \    pilots='${pilots}',\n    additional_positions=${additional_positions},\n    cdm_groups=${cdm_groups},\n\
      \    pilot_boost_db=${pilot_boost_db},\n    n_id=${n_id},\n    qam=${qam},\n    rings='${rings}',\n\
      \    inner_points=${inner_points},\n    outer_points=${outer_points},\n    word_length=${word_length},\n\
      \    word_weight=${word_weight},\n    shaped_share=${shaped_share},\n    power='${power}',\n\
      \    payload_bits=${payload_bits},\n    payload_rate=${payload_rate},\n    code_rate=${code_rate},\n\
      \    crc='${crc}',\n    base_graph=${base_graph},\n    scramble=${scramble},\n    receiver='${receiver}',\n\
      \    demapper='${demapper}',\n    iterations=${iterations},\n    retries=${retries},\n    profile=${profile},\n\
      \    doppler_hz=${doppler_hz},\n    waveform='${waveform}',\n    extended_prefix=${extended_prefix},\n\
      \    points=${points},\n    matcher_rate=${matcher_rate},\n    trellis_feedback=${trellis_feedback},\n\
      \    antennas=${antennas},\n    transmissions=${transmissions},\n    incremental_redundancy=${incremental_redundancy})\n\
      % endif\n</%def><%\nimport ast\ntree = ast.parse(capture(call).strip())\nfor node in ast.walk(tree):\n\
      \    if isinstance(node, ast.keyword) and node.arg:\n        node.arg, node.value = None, ast.Dict([ast.Constant(node.arg)],\
      \ [node.value])\n%>self.set_${id}(${ast.unparse(tree)})"]
documentation: 'Defines the frame: grid, pilots, constellation, shaping, LDPC code and receiver. Every
  other block refers to it, so their lengths cannot disagree. Give it the ID ''link'', which is what
  they look for.


  From: a preset (`ringshape links` lists them), a link file, or every setting in the tabs. Overrides
  changes a preset or a file, as in dict(receiver=''aided'', resource_blocks=24). An impossible setting
  shows as an error that says what is allowed.


  Preset may be a QT GUI Chooser''s ID: the blocks then change the link on a frame boundary.


  Other blocks can use its sizes: link.payload_bits, link.frame_samples, link.sample_rate, link.subcarriers.'
file_format: 1
