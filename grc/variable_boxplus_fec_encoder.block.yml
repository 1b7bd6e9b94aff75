id: variable_boxplus_fec_encoder
label: Boxplus Encoder Definition
flags: [python, show_id]

parameters:
-   id: code
    label: Code
    dtype: string
    default: scldgm:k=8192,rate=1/2
    options:
    - scldgm:k=8192,rate=1/2
    - scldgm:k=8192,rate=3/4
    - wifi:n=1944,rate=1/2
    - dvbs2:n=64800,rate=1/2
    - nr:bg=1,z=384
    - ccsds:n=2048,k=1024
    - ldpc:n=6000,dv=3,dc=6
-   id: ndim
    label: Parallelism
    dtype: enum
    default: '0'
    options: ['0', '1', '2']
    hide: part
-   id: dim1
    label: Dimension 1
    dtype: int
    default: '4'
    hide: ${ 'none' if int(ndim) >= 1 else 'all' }
-   id: dim2
    label: Dimension 2
    dtype: int
    default: '4'
    hide: ${ 'none' if int(ndim) >= 2 else 'all' }

value: ${ code }

asserts:
- ${ code != '' }
- ${ dim1 >= 1 }
- ${ dim2 >= 1 }

templates:
    imports: from gnuradio import boxplus
    var_make: |-
        <% codec = 'boxplus.fec_encoder({})'.format(code) %>\
        % if int(ndim) == 0:
        self.${id} = ${id} = ${codec}
        % elif int(ndim) == 1:
        self.${id} = ${id} = [${codec} for _ in range(${dim1})]
        % else:
        self.${id} = ${id} = [[${codec} for _ in range(${dim2})] for _ in range(${dim1})]
        % endif

documentation: >-
    An encoder for the FEC Extended, Tagged and Async Encoder blocks. One definition serves one
    block.


    In the tagged and async blocks a packet is any whole number of frames, within the MTU. Leave the
    puncture pattern at 11, and puncture in the code's spec.


    Code: pick one, or type any spec that `boxplus code list` shows, or the path of a matrix file.


    Parallelism: as for the stock definitions, 1 gives a list for threading and 2 a list of lists
    for the BER curve generator.

file_format: 1
