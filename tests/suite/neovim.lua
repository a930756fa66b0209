-- Drives `twolab lsp` through Neovim's own client, in a copy of grammars/turkish. It runs in Neovim 0.7 and later.

local function wait(what, holds)
  assert(vim.wait(30000, holds, 10), 'waited in vain for ' .. what)
end

local function main()
  local client = vim.lsp.start_client({ name = 'twolab', cmd = { vim.env.TWOLAB, 'lsp' }, root_dir = vim.fn.getcwd() })
  vim.api.nvim_create_autocmd('BufReadPost', {
    pattern = { '*.lexc', '*.twolc' },
    callback = function(event) vim.lsp.buf_attach_client(event.buf, client) end,
  })
  vim.cmd('edit root.lexc')
  local root = vim.api.nvim_get_current_buf()
  wait('the server', function() return vim.lsp.get_client_by_id(client).initialized end)

  vim.fn.search('^Nouns ;')
  vim.lsp.buf.definition()
  wait('the definition', function() return vim.api.nvim_get_current_line() == 'LEXICON Nouns' end)
  assert(vim.fn.expand('%'):match('stems/nouns.lexc$'), 'the definition is in another file')

  vim.lsp.buf.rename('Substantives')
  wait('the renaming', function() return vim.tbl_contains(vim.api.nvim_buf_get_lines(root, 0, -1, true), 'Substantives ;') end)

  -- The letters before the slip are of two bytes each, so a wrong unit of columns would misplace the fix.
  vim.cmd('edit phonology.twolc')
  vim.api.nvim_buf_set_lines(0, -1, -1, true, { '"New" z:s /<= ğ ğ Voicless _ ;' })
  local found
  wait('the diagnostic', function()
    found = vim.tbl_filter(function(one) return one.code == 'unknown-name' end, vim.diagnostic.get(0))[1]
    return found ~= nil
  end)
  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  assert(vim.fn.expand('<cword>') == 'Voicless', 'the diagnostic is on the word')
  vim.ui.select = function(items, _, choose) choose(items[1]) end
  vim.lsp.buf.code_action()
  wait('the quick fix', function() return vim.api.nvim_get_current_line() == '"New" z:s /<= ğ ğ Voiceless _ ;' end)
  vim.cmd('edit! | wall')
end

local is_done, why = pcall(main)
if not is_done then
  io.stderr:write(why .. '\n')
end
vim.cmd(is_done and 'qall!' or 'cquit')
